// Parquet's mix of runs and packed bits, for small numbers of one width:
//
//   varint (count << 1)       the number, in whole bytes                   a run
//   varint (groups << 1 | 1)  eight numbers to a group, lowest bit first   the last group is padded
#pragma once

#include <span>

#include "formats/tables/row_stream.hpp"

namespace rdbkit {

template <typename Number>
void write_packed_groups(Output& out, std::span<const Number> numbers, unsigned width) {
  if (numbers.empty()) return;
  const std::size_t groups = (numbers.size() + 7) / 8;
  write_varint(out, groups << 1 | 1);
  std::uint64_t bits = 0;
  unsigned bit_count = 0;
  for (std::size_t index = 0; index < 8 * groups; ++index) {
    if (index < numbers.size()) bits |= std::uint64_t{numbers[index]} << bit_count;
    for (bit_count += width; bit_count >= 8; bit_count -= 8, bits >>= 8) out.put(static_cast<char>(bits));
  }
}

template <typename Number>
void write_hybrid_runs(Output& out, std::span<const Number> numbers, unsigned width) {
  constexpr std::size_t group = 8;
  std::size_t done = 0;
  for (std::size_t start = 0, end = 0; start < numbers.size(); start = end) {
    while (end < numbers.size() && numbers[end] == numbers[start]) ++end;
    // The numbers before a run must fill their last group.
    const std::size_t run_start = done + (start - done + group - 1) / group * group;
    if (end < run_start + group) continue;
    write_packed_groups(out, numbers.subspan(done, run_start - done), width);
    write_varint(out, (end - run_start) << 1);
    for (unsigned shift = 0; shift < width; shift += 8) out.put(static_cast<char>(numbers[start] >> shift));
    done = end;
  }
  write_packed_groups(out, numbers.subspan(done), width);
}

}  // namespace rdbkit
