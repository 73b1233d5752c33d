// Spelling the entries of ziplists and listpacks, for the encoders that append and the lists that edit in place.
#pragma once

#include <algorithm>
#include <span>

#include "lib/base/numbers.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/encoding/ziplist.hpp"

namespace rdbkit {

constexpr std::size_t fragment_room = 24;

// The few bytes of an entry that are not its text. It may write to all of its room.
template <typename Room>
class BasicFragment {
 public:
  BasicFragment() = default;
  explicit BasicFragment(Room room) : bytes_(room) {}

  void put(std::uint64_t byte) { bytes_[size_++] = static_cast<char>(byte); }
  void put_little(std::uint64_t value, std::size_t width) {
    store(&bytes_[size_], value);
    size_ += width;
  }
  void put_big(std::uint64_t value, std::size_t width) {
    store_big(&bytes_[size_], value << (64 - 8 * width));
    size_ += width;
  }
  void put_integer(std::uint8_t tag, std::int64_t value, std::size_t width) {
    put(tag);
    put_little(static_cast<std::uint64_t>(value), width);
  }
  // A size as ziplists and zipmaps have it: one byte below 254, else fe and a u32le.
  void put_size(std::size_t size) {
    if (size >= ziplist_long_prevlen) put(ziplist_long_prevlen);
    put_little(size, size < ziplist_long_prevlen ? 1 : 4);
  }
  void put_backlen(std::size_t entry_size, BacklenForm form) {
    if (entry_size < 128) return put(entry_size);
    size_ += encode_backlen(entry_size, form, &bytes_[size_]);
  }

  operator std::string_view() const { return {&bytes_[0], size_}; }  // NOLINT(google-explicit-constructor)
  std::size_t size() const { return size_; }
  char* end() { return &bytes_[size_]; }

 private:
  Room bytes_;
  std::size_t size_ = 0;
};

using Fragment = BasicFragment<std::array<char, fragment_room>>;
using FragmentInPlace = BasicFragment<char*>;

inline void check_blob_size(std::uint64_t size) {
  if (size > UINT32_MAX) fail(ErrorCode::string_too_long, "a packed value cannot have {} bytes", size);
}

inline std::string_view finish_frame(std::span<char> blob, std::size_t size_of_header, std::size_t count) {
  store(blob.data(), static_cast<std::uint32_t>(blob.size()));
  store(&blob[size_of_header - 2], static_cast<std::uint16_t>(std::min<std::size_t>(count, blob_count_unknown)));
  return {blob.data(), blob.size()};
}

template <typename Room>
void put_ziplist_integer(BasicFragment<Room>& head, std::int64_t value) {
  if (value >= 0 && value <= 12) return head.put(0xF1 + static_cast<std::uint64_t>(value));
  if (fits_signed(value, 8)) return head.put_integer(0xFE, value, 1);
  if (fits_signed(value, 16)) return head.put_integer(0xC0, value, 2);
  if (fits_signed(value, 24)) return head.put_integer(0xF0, value, 3);
  if (fits_signed(value, 32)) return head.put_integer(0xD0, value, 4);
  head.put_integer(0xE0, value, 8);
}

template <typename Room>
void put_ziplist_string_tag(BasicFragment<Room>& head, std::uint64_t size) {
  if (size < 64) return head.put(size);
  if (size < 16384) return head.put_big(0x4000 | size, 2);
  head.put_big(std::uint64_t{0x80} << 32 | size, 5);
}

template <typename Room>
void put_listpack_integer(BasicFragment<Room>& head, std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  if (bits < 128) return head.put(bits);
  if (fits_signed(value, 13)) return head.put_big(0xC000 | (bits & 0x1FFF), 2);
  if (fits_signed(value, 16)) return head.put_integer(0xF1, value, 2);
  if (fits_signed(value, 24)) return head.put_integer(0xF2, value, 3);
  if (fits_signed(value, 32)) return head.put_integer(0xF3, value, 4);
  head.put_integer(0xF4, value, 8);
}

template <typename Room>
void put_listpack_string_tag(BasicFragment<Room>& head, std::uint64_t size) {
  if (size < 64) return head.put(0x80 | size);
  if (size < 4096) return head.put_big(0xE000 | size, 2);
  head.put_little(size << 8 | 0xF0, 5);
}

// Each puts the tag, and an integer's data, into `head`. It returns the text that must follow.
template <typename Room>
std::string_view put_ziplist_value(BasicFragment<Room>& head, Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (integer) {
    put_ziplist_integer(head, *integer);
  } else {
    put_ziplist_string_tag(head, element.bytes().size());
  }
  return integer ? "" : element.bytes();
}

template <typename Room>
std::string_view put_listpack_value(BasicFragment<Room>& head, Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (integer) {
    put_listpack_integer(head, *integer);
  } else {
    put_listpack_string_tag(head, element.bytes().size());
  }
  return integer ? "" : element.bytes();
}

}  // namespace rdbkit
