// Copies stretches of a file, in ascending order. Those that touch are copied as one.
#pragma once

#include <algorithm>

#include "lib/io/input.hpp"

namespace rdbkit {

class RangeCopier {
 public:
  // The sink must outlive the copier.
  RangeCopier(Input file, Sink& sink) : file_(std::move(file)), sink_(sink) {}

  void copy(std::uint64_t from, std::uint64_t to) {
    if (from != to_ || to_ - from_ > piece_size) {
      flush();
      from_ = from;
    }
    to_ = to;
  }

  void flush() {
    if (from_ == to_) return;
    file_.skip(from_ - file_.offset(), "record");
    while (from_ < to_) {
      const std::string_view piece = file_.take(std::min<std::uint64_t>(to_ - from_, piece_size), "record");
      sink_.write(piece);
      from_ += piece.size();
    }
  }

 private:
  // It follows a decoder so closely that the bytes are still in the cache.
  static constexpr std::size_t piece_size = 256 * kib;

  Input file_;
  Sink& sink_;
  std::uint64_t from_ = 0;
  std::uint64_t to_ = 0;
};

}  // namespace rdbkit
