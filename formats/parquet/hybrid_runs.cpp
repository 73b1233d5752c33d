#include "formats/parquet/hybrid_runs.hpp"

#include "formats/tables/row_stream.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t group_size = 8;

}  // namespace

void HybridRunWriter::end_run() {
  // The numbers before a run must fill their last group.
  const std::size_t to_fill = (group_size - loose_.size() % group_size) % group_size;
  const bool is_long = count_ >= to_fill + group_size;
  for (std::size_t left = is_long ? to_fill : count_; left > 0; --left) loose_.push_back(number_);
  if (is_long) {
    write_groups();
    write_varint(out_, (count_ - to_fill) << 1);
    for (unsigned shift = 0; shift < width_; shift += 8) out_.put(static_cast<char>(number_ >> shift));
  }
  count_ = 0;
}

void HybridRunWriter::write_groups() {
  if (loose_.empty()) return;
  const std::size_t groups = (loose_.size() + group_size - 1) / group_size;
  loose_.resize(groups * group_size);
  write_varint(out_, groups << 1 | 1);
  char* next = out_.reserve(groups * width_);
  std::uint64_t bits = 0;
  unsigned bit_count = 0;
  for (const std::uint32_t number : loose_) {
    bits |= std::uint64_t{number} << bit_count;
    for (bit_count += width_; bit_count >= 8; bit_count -= 8, bits >>= 8) *next++ = static_cast<char>(bits);
  }
  out_.advance_to(next);
  loose_.clear();
}

void HybridRunWriter::finish() {
  end_run();
  write_groups();
}

}  // namespace rdbkit
