// The byte layouts are at the top of ziplist.hpp, listpack.hpp, intset.hpp and zipmap.hpp.
#include <algorithm>

#include <rdbkit/encoders.hpp>

#include "encoding/entry_writer.hpp"
#include "encoding/intset.hpp"
#include "encoding/zipmap.hpp"

namespace rdbkit {
namespace {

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

}  // namespace

[[gnu::flatten]] void ZiplistEncoder::append(Element element) {
  Fragment head;
  head.put_size(last_entry_size_);
  const std::string_view text = put_ziplist_value(head, element);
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

[[gnu::flatten]] void ListpackEncoder::append(Element element) {
  Fragment head;
  const std::string_view text = put_listpack_value(head, element);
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
  const std::uint32_t width =
      members_.empty() ? 2 : std::max(intset_width(members_.front()), intset_width(members_.back()));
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
