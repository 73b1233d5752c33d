// A HyperLogLog is a string: 16384 registers, each 0 to 51, after a header.
//
//   H Y L L      encoding   unused    cached count:u64, whose top bit means "stale"   registers
//   48 59 4c 4c  01         00 00 00  00 00 00 00 00 00 00 80                         71 a6 | 84 | 4e 57    is {"a"}
//
// Encoding 0 is dense: six bits for each register, from the lowest bit of the first byte on. Encoding 1 is sparse:
//
//   00nnnnnn            n + 1 zeros
//   01nnnnnn nnnnnnnn   n + 1 zeros, high bits first
//   1vvvvvnn            n + 1 registers of the value v + 1
//
// Sparse bytes depend on the order of the updates. These functions give a server's.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit::hyperloglog {

constexpr std::string_view magic = "HYLL";
constexpr std::size_t register_count = 16384;
using Registers = std::array<std::uint8_t, register_count>;

// Whether a server takes the string for one. A sparse one may still be corrupt.
bool has_header(std::string_view bytes);
// Why PFCOUNT would refuse a string that starts like one.
std::optional<std::string> problem(std::string_view bytes);
// Whether two strings are the same one, of which one has been counted since it last changed.
bool differs_only_in_cached_count(std::string_view left, std::string_view right);

std::string make_empty();

// All below need has_header(). Those that give false, or nothing, have found it corrupt.

bool is_dense(std::string_view bytes);
bool make_dense(std::string& bytes);
// Whether that changed it. The cached count is left alone. A sparse one goes dense sooner than pass `longest_sparse`.
std::optional<bool> add(std::string& bytes, std::string_view element, std::int64_t longest_sparse);
std::optional<bool> raise(std::string& bytes, std::size_t index, std::uint8_t value,
                          std::int64_t longest_sparse = Settings().longest_sparse_hyperloglog);
// Raises each of `registers` to what the string has.
bool merge_into(Registers& registers, std::string_view bytes);

std::optional<std::uint64_t> cached_count(std::string_view bytes);
void set_cached_count(std::string& bytes, std::uint64_t count);
void mark_as_stale(std::string& bytes);
std::uint64_t estimate(const Registers& registers, const Release& release);

}  // namespace rdbkit::hyperloglog
