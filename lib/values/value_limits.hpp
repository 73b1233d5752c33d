// What one stored string may cost. Past any of these it stays as bytes. docs/values.md states them.
#pragma once

#include "lib/base/bytes.hpp"

namespace rdbkit {

constexpr unsigned max_value_layers = 8;  // Formats within each other.
constexpr unsigned max_document_depth = 256;
constexpr std::size_t max_document_parts = 4'000'000;
constexpr std::size_t max_unpacked_size = 64 * mib;  // Of all its layers together.
constexpr std::size_t max_expansion = 64 * mib;      // What its references may add when they are written out.
constexpr std::size_t max_integer_size = 2 * kib;    // The time to make its digits grows with the square.
constexpr std::size_t max_class_name_size = kib;

// Why a string could not be read in some format.
enum class Fault : std::uint8_t {
  none,
  malformed,
  cut_short,
  // Past a limit.
  too_many_layers,
  too_deep,
  too_many_parts,
  too_long,
  expands_too_far,
  long_integer,
};

}  // namespace rdbkit
