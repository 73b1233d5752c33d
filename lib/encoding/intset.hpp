// width:u32le  count:u32le  members, signed, little-endian, strictly ascending
// 02 00 00 00  02 00 00 00  ff ff | 05 00                                       is {-1, 5}
//
// The width is 2, 4 or 8. Servers widen a set when they must and never narrow it, so it may be more than is needed.
#pragma once

#include "lib/base/bytes.hpp"
#include "lib/encoding/blob.hpp"

namespace rdbkit {

constexpr std::size_t intset_header_size = 8;

constexpr std::uint32_t intset_width(std::int64_t member) {
  return fits_signed(member, 16) ? 2 : fits_signed(member, 32) ? 4 : 8;
}

class IntsetView {
 public:
  // Checks the whole blob. The bytes must outlive the view.
  explicit IntsetView(std::string_view blob, Tolerance* tolerance = nullptr);

  std::size_t width() const { return width_; }
  std::size_t size() const { return size_; }
  std::int64_t operator[](std::size_t index) const { return load_signed(members_ + index * width_, width_); }

 private:
  const char* members_ = nullptr;
  std::size_t width_ = 0;
  std::size_t size_ = 0;
};

}  // namespace rdbkit
