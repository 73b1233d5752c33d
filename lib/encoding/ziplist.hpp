// size:u32le   tail:u32le   count:u16le  entries (prevlen, tag, data)  end
// 11 00 00 00  0e 00 00 00  02 00        00 02 61 62 | 04 f8           ff    is ["ab", 7]
//
// tail is where the last entry starts. A count of ffff means that only a walk gives the number.
// prevlen is the size of the entry before: one byte below 254, else fe and a u32le. Servers also leave small sizes
// in the long form, since they never narrow it during a cascade.
//
//   00LLLLLL            up to 63 bytes           fe c0 f0 d0 e0   integers of 1, 2, 3, 4 and 8 bytes
//   01LLLLLL LLLLLLLL   up to 16383, big-endian  f1 ... fd        the integers 0 to 12, with no data
//   80 u32be            longer strings
#pragma once

#include "lib/encoding/blob.hpp"

namespace rdbkit {

constexpr std::size_t ziplist_header_size = 10;
constexpr std::uint8_t ziplist_long_prevlen = 0xFE;

// Reads the entry at `position` of `entries`, which is a ziplist without its end mark.
PackedEntry parse_ziplist_entry(std::string_view entries, std::size_t position);
std::uint32_t ziplist_prevlen(const char* entry);

class ZiplistView : public PackedFrame {
 public:
  // Checks the header. The bytes must outlive the view and its elements.
  explicit ZiplistView(std::string_view blob, Tolerance* tolerance = nullptr)
      : PackedFrame(blob, ziplist_header_size, ErrorCode::bad_ziplist, "ziplist", tolerance) {}

  // False at the end, when the whole blob has been checked.
  bool next(Element& element);

 private:
  std::size_t previous_size_ = 0;
  bool tail_checked_ = false;
};

}  // namespace rdbkit
