// Parquet's mix of runs and packed bits, for small numbers of one width:
//
//   varint (count << 1)       the number, in whole bytes                   a run
//   varint (groups << 1 | 1)  eight numbers to a group, lowest bit first   the last group is padded
#pragma once

#include <vector>

#include "lib/io/output.hpp"

namespace rdbkit {

class HybridRunWriter {
 public:
  HybridRunWriter(Output& out, unsigned width) : out_(out), width_(width) {}

  void add(std::uint32_t number, std::size_t count) {
    if (number != number_) end_run();
    number_ = number;
    count_ += count;
  }
  void finish();

 private:
  void end_run();
  void write_groups();

  Output& out_;
  unsigned width_;
  std::vector<std::uint32_t> loose_;  // Those that are in no run and wait to be packed.
  std::uint32_t number_ = 0;
  std::size_t count_ = 0;
};

}  // namespace rdbkit
