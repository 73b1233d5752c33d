// The byte layouts are at the top of ziplist.hpp, listpack.hpp, intset.hpp and zipmap.hpp.
#include <algorithm>

#include <rdbkit/encoders.hpp>

#include "base/numbers.hpp"
#include "encoding/intset.hpp"
#include "encoding/listpack.hpp"
#include "encoding/ziplist.hpp"
#include "encoding/zipmap.hpp"

namespace rdbkit {
namespace {

// The few bytes of an entry that are not its text.
class Fragment {
 public:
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
    size_ += encode_backlen(entry_size, form, &bytes_[size_]);
  }

  operator std::string_view() const { return {bytes_.data(), size_}; }  // NOLINT(google-explicit-constructor)
  std::size_t size() const { return size_; }

 private:
  std::array<char, 24> bytes_;
  std::size_t size_ = 0;
};

void check_blob_size(std::uint64_t size) {
  if (size > UINT32_MAX) fail(ErrorCode::string_too_long, "a packed value cannot have {} bytes", size);
}

// Puts an entry in front of the end mark, which a blob under construction always has.
void insert_entry(std::string& blob, std::string_view head, std::string_view text, std::string_view tail = "") {
  const std::size_t start = blob.size() - 1;
  const std::size_t size = blob.size() + head.size() + text.size() + tail.size();
  check_blob_size(size);
  blob.resize(size);
  char* at = &blob[start];
  for (const char byte : head) *at++ = byte;
  at = std::copy(text.begin(), text.end(), at);
  for (const char byte : tail) *at++ = byte;
  *at = static_cast<char>(blob_end_mark);
}

void start_blob(std::string& blob, std::size_t header_size) {
  blob.assign(header_size + 1, '\0');
  blob.back() = static_cast<char>(blob_end_mark);
}

std::string_view finish_frame(std::string& blob, std::size_t header_size, std::size_t count) {
  store(blob.data(), static_cast<std::uint32_t>(blob.size()));
  store(&blob[header_size - 2], static_cast<std::uint16_t>(std::min<std::size_t>(count, blob_count_unknown)));
  return blob;
}

void put_ziplist_integer(Fragment& head, std::int64_t value) {
  if (value >= 0 && value <= 12) return head.put(0xF1 + static_cast<std::uint64_t>(value));
  if (fits_signed(value, 8)) return head.put_integer(0xFE, value, 1);
  if (fits_signed(value, 16)) return head.put_integer(0xC0, value, 2);
  if (fits_signed(value, 24)) return head.put_integer(0xF0, value, 3);
  if (fits_signed(value, 32)) return head.put_integer(0xD0, value, 4);
  head.put_integer(0xE0, value, 8);
}

void put_ziplist_string_tag(Fragment& head, std::uint64_t size) {
  if (size < 64) return head.put(size);
  if (size < 16384) return head.put_big(0x4000 | size, 2);
  head.put_big(std::uint64_t{0x80} << 32 | size, 5);
}

void put_listpack_integer(Fragment& head, std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  if (bits < 128) return head.put(bits);
  if (fits_signed(value, 13)) return head.put_big(0xC000 | (bits & 0x1FFF), 2);
  if (fits_signed(value, 16)) return head.put_integer(0xF1, value, 2);
  if (fits_signed(value, 24)) return head.put_integer(0xF2, value, 3);
  if (fits_signed(value, 32)) return head.put_integer(0xF3, value, 4);
  head.put_integer(0xF4, value, 8);
}

void put_listpack_string_tag(Fragment& head, std::uint64_t size) {
  if (size < 64) return head.put(0x80 | size);
  if (size < 4096) return head.put_big(0xE000 | size, 2);
  head.put_little(size << 8 | 0xF0, 5);
}

}  // namespace

void ZiplistEncoder::append(Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  const std::string_view text = integer ? "" : element.bytes();
  Fragment head;
  head.put_size(last_entry_size_);
  integer ? put_ziplist_integer(head, *integer) : put_ziplist_string_tag(head, text.size());
  insert_entry(bytes_, head, text);
  last_entry_size_ = head.size() + text.size();
  ++count_;
}

std::string_view ZiplistEncoder::finish() {
  store(&bytes_[4], static_cast<std::uint32_t>(bytes_.size() - 1 - last_entry_size_));
  return finish_frame(bytes_, ziplist_header_size, count_);
}

void ZiplistEncoder::clear() {
  start_blob(bytes_, ziplist_header_size);
  count_ = last_entry_size_ = 0;
}

void ListpackEncoder::append(Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  const std::string_view text = integer ? "" : element.bytes();
  Fragment head;
  integer ? put_listpack_integer(head, *integer) : put_listpack_string_tag(head, text.size());
  Fragment tail;
  tail.put_backlen(head.size() + text.size(), form_);
  insert_entry(bytes_, head, text, tail);
  ++count_;
}

void ListpackEncoder::append_all(const ListpackEncoder& other) {
  if (&other == this) return append_all(ListpackEncoder(other));
  insert_entry(bytes_, "", std::string_view(other.bytes_.data() + listpack_header_size, &other.bytes_.back()));
  count_ += other.count_;
}

std::string_view ListpackEncoder::finish() { return finish_frame(bytes_, listpack_header_size, count_); }

void ListpackEncoder::clear() {
  start_blob(bytes_, listpack_header_size);
  count_ = 0;
}

std::string_view IntsetEncoder::finish() {
  std::sort(members_.begin(), members_.end());
  members_.erase(std::unique(members_.begin(), members_.end()), members_.end());
  const auto all_fit = [&](unsigned bits) {
    return members_.empty() || (fits_signed(members_.front(), bits) && fits_signed(members_.back(), bits));
  };
  const std::uint32_t width = all_fit(16) ? 2 : all_fit(32) ? 4 : 8;
  const std::size_t size = intset_header_size + members_.size() * width;
  check_blob_size(size);
  bytes_.resize(size + 8);  // Each member is stored whole, and the next one overwrites its excess.
  store(bytes_.data(), width);
  store(&bytes_[4], static_cast<std::uint32_t>(members_.size()));
  for (std::size_t index = 0; index < members_.size(); ++index) {
    store(&bytes_[intset_header_size + index * width], members_[index]);
  }
  return {bytes_.data(), size};
}

void ZipmapEncoder::append(Element field, Element value) {
  Element::Digits field_digits;
  Element::Digits value_digits;
  const std::string_view field_text = field.text(field_digits);
  const std::string_view value_text = value.text(value_digits);
  Fragment field_head;
  field_head.put_size(field_text.size());
  Fragment value_head;
  value_head.put_size(value_text.size());
  value_head.put(0);  // No unused bytes follow.
  check_blob_size(bytes_.size() + field_head.size() + field_text.size() + value_head.size() + value_text.size());
  insert_entry(bytes_, field_head, field_text);
  insert_entry(bytes_, value_head, value_text);
  ++count_;
}

std::string_view ZipmapEncoder::finish() {
  bytes_[0] = static_cast<char>(std::min<std::size_t>(count_, zipmap_big));
  return bytes_;
}

void ZipmapEncoder::clear() {
  start_blob(bytes_, 1);
  count_ = 0;
}

}  // namespace rdbkit
