// size:u32le   count:u16le  entries (tag, data, backlen)  end
// 0c 00 00 00  02 00        81 61 02 | 05 01              ff    is ["a", 5]
//
//   0IIIIIII            0 to 127                10LLLLLL            up to 63 bytes
//   110IIIII IIIIIIII   13 bits, signed         1110LLLL LLLLLLLL   up to 4095 bytes
//   f1 f2 f3 f4         2, 3, 4 and 8 bytes     f0 u32le            longer strings
//
// backlen is the size of tag and data in 7-bit groups, highest first, with bit 7 set on all bytes but the first.
// The sizes 2^14-1, 2^21-1 and 2^28-1 have two spellings, and a server understands only its own: the wide one has
// an extra 00 in front (00 ff ff for 7f ff).
#pragma once

#include <rdbkit/backlen.hpp>

#include "lib/base/bytes.hpp"
#include "lib/encoding/blob.hpp"

namespace rdbkit {

constexpr std::size_t listpack_header_size = 6;
// No listpack smaller than this can hold an entry whose backlen has two spellings.
constexpr std::size_t first_ambiguous_backlen = 16383;

constexpr bool is_ambiguous_backlen(std::uint64_t size) {
  return size == first_ambiguous_backlen || size == 2097151 || size == 268435455;
}

// Writes at most five bytes and returns their number.
std::size_t encode_backlen(std::uint64_t size, BacklenForm form, char* out);

// Reads the entry at `position` of `entries`, which is a listpack without its end mark.
// The backlen is measured, and not compared with the entry.
PackedEntry parse_listpack_entry(std::string_view entries, std::size_t position);

class ListpackView : public PackedFrame {
 public:
  // Checks the header. The bytes must outlive the view and its elements.
  explicit ListpackView(std::string_view blob, Tolerance* tolerance = nullptr)
      : PackedFrame(blob, listpack_header_size, ErrorCode::bad_listpack, "listpack", tolerance) {}

  // False at the end, when the whole blob has been checked.
  [[gnu::always_inline]] bool next(Element& element) {
    // Small integers and short strings are nearly all entries. The end mark makes the first byte safe to read.
    const char* entry = entries_.data() + position_;
    const std::uint8_t tag = byte_at(entry);
    const std::size_t size = tag < 0x80 ? 1 : tag - 0x7FU;
    if (tag >= 0xC0 || size >= entries_.size() - position_ || byte_at(entry + size) != size) [[unlikely]] {
      return next_of_any_form(element);
    }
    element = tag < 0x80 ? Element(std::int64_t{tag}) : Element(std::string_view(entry + 1, size - 1));
    position_ += size + 1;
    ++seen_;
    return true;
  }

  // Where the first entry with an ambiguous backlen in this spelling starts.
  std::optional<std::size_t> first_backlen_in(BacklenForm form) const {
    return form == BacklenForm::wide ? first_wide_backlen_ : first_compact_backlen_;
  }

 private:
  bool next_of_any_form(Element& element);

  std::optional<std::size_t> first_wide_backlen_;
  std::optional<std::size_t> first_compact_backlen_;
};

}  // namespace rdbkit
