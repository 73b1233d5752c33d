// count:u8  pairs (size, field, size, free:u8, value, unused bytes)  end
// 01        01 61 | 02 00 62 63                                      ff    is {"a": "bc"}
//
// A size is one byte below 254, else fe and a u32le. A count of 254 means that only a walk gives the number;
// Redis 2.4 took 255 to mean the same.
#pragma once

#include "lib/encoding/blob.hpp"

namespace rdbkit {

constexpr std::uint8_t zipmap_big = 254;

struct ZipmapPair {
  std::string_view field;
  std::string_view value;
  std::size_t unused = 0;  // Bytes after the value.
};

class ZipmapView {
 public:
  // The bytes must outlive the view and its pairs.
  explicit ZipmapView(std::string_view blob, Tolerance* tolerance = nullptr);

  // False at the end, when the whole blob has been checked.
  bool next(ZipmapPair& pair);

  std::size_t position() const { return position_; }
  // Where the first form that only old servers accept was seen: a count of 255, or a long size below 254.
  std::optional<std::size_t> first_obsolete_form() const { return first_obsolete_; }

 private:
  std::string_view take(std::uint64_t size, const char* field);
  std::size_t take_size(const char* field);

  std::string_view pairs_;  // The blob without its end mark.
  std::size_t position_ = 1;
  std::size_t seen_ = 0;
  Tolerance* tolerance_;
  std::optional<std::size_t> first_obsolete_;
};

}  // namespace rdbkit
