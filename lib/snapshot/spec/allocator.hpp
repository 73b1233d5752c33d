// What a request for memory really takes. A server's used_memory adds up these sizes, and not the requests.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

enum class Allocator {
  jemalloc,          // As distributions package it: 8, 16, 32, 48 ... 128, then four sizes to each doubling.
  bundled_jemalloc,  // As the servers' own source builds it, which adds 24, 40 and 56.
  libc,              // glibc: 24, 40, 56 ...
};

constexpr auto allocator_names = std::to_array<std::string_view>({"jemalloc", "bundled-jemalloc", "libc"});

inline std::string_view name_of(Allocator allocator) {
  return allocator_names.at(static_cast<std::size_t>(allocator));
}

inline std::optional<Allocator> parse_allocator(std::string_view name) {
  const auto* found = std::find(allocator_names.begin(), allocator_names.end(), name);
  if (found == allocator_names.end()) return std::nullopt;
  return static_cast<Allocator>(found - allocator_names.begin());
}

// `step` is a power of two.
constexpr std::uint64_t round_up(std::uint64_t size, std::uint64_t step) { return (size + step - 1) & ~(step - 1); }

constexpr std::uint64_t allocated_size(Allocator allocator, std::uint64_t request) {
  if (allocator == Allocator::libc) return std::max<std::uint64_t>(round_up(request + 8, 16) - 8, 24);
  if (request <= 8) return 8;
  const std::uint64_t finest_step = allocator == Allocator::jemalloc ? 16 : 8;
  return round_up(request, std::max(std::bit_floor(request - 1) / 4, finest_step));
}

// The server that memory is estimated for.
struct ServerModel {
  const Release* target = nullptr;  // That loads the data. If null, the data is as it was in its writer.
  Allocator allocator = Allocator::bundled_jemalloc;
  Settings settings;
};

}  // namespace rdbkit
