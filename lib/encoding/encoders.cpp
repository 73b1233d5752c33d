// The byte layouts are at the top of ziplist.hpp, listpack.hpp, intset.hpp and zipmap.hpp.
#include <algorithm>

#include <rdbkit/encoders.hpp>

#include "lib/encoding/entry_writer.hpp"
#include "lib/encoding/intset.hpp"
#include "lib/encoding/zipmap.hpp"

namespace rdbkit {
namespace {

// A blob under construction has a size that counts its end mark, which only finish() writes. Returns the place of that
// mark, with room for a text and two fragments.
char* room_for_entry(std::string& blob, std::size_t size, std::size_t text_size) {
  constexpr std::size_t room_to_spare = 256;
  const std::size_t needed = size + text_size + 2 * fragment_room;
  if (needed > blob.size()) [[unlikely]] {
    check_blob_size(size + text_size);
    blob.resize(needed + room_to_spare);
  }
  return &blob[size - 1];
}

std::size_t size_of_bytes(Element element) { return element.is_integer() ? 0 : element.bytes().size(); }

std::size_t grown_size(std::size_t size, std::size_t more) {
  check_blob_size(size + more);
  return size + more;
}

std::span<char> with_end_mark(std::string& blob, std::size_t size) {
  *room_for_entry(blob, size, 0) = static_cast<char>(blob_end_mark);
  return {blob.data(), size};
}

}  // namespace

[[gnu::flatten]] void ZiplistEncoder::append(Element element) {
  FragmentInPlace head(room_for_entry(bytes_, size_, size_of_bytes(element)));
  head.put_size(last_entry_size_);
  const std::string_view text = put_ziplist_value(head, element);
  copy_short(text, head.end());
  size_ = grown_size(size_, head.size() + text.size());
  last_entry_size_ = head.size() + text.size();
  ++count_;
}

std::string_view ZiplistEncoder::finish() {
  const std::span<char> blob = with_end_mark(bytes_, size_);
  store(&blob[4], static_cast<std::uint32_t>(size_ - 1 - last_entry_size_));
  return finish_frame(blob, ziplist_header_size, count_);
}

void ZiplistEncoder::clear() {
  size_ = ziplist_header_size + 1;
  count_ = last_entry_size_ = 0;
}

[[gnu::flatten]] void ListpackEncoder::append(Element element) {
  FragmentInPlace head(room_for_entry(bytes_, size_, size_of_bytes(element)));
  const std::string_view text = put_listpack_value(head, element);
  FragmentInPlace tail(copy_short(text, head.end()));
  tail.put_backlen(head.size() + text.size(), form_);
  size_ = grown_size(size_, head.size() + text.size() + tail.size());
  ++count_;
}

void ListpackEncoder::append_all(const ListpackEncoder& other) {
  const std::size_t more = other.size_ - listpack_header_size - 1;
  if (more == 0) return;
  char* const start = room_for_entry(bytes_, size_, more);  // First, as the other may be this one.
  other.bytes_.copy(start, more, listpack_header_size);
  size_ = grown_size(size_, more);
  count_ += other.count_;
}

std::string_view ListpackEncoder::finish() {
  return finish_frame(with_end_mark(bytes_, size_), listpack_header_size, count_);
}

void ListpackEncoder::clear() {
  size_ = listpack_header_size + 1;
  count_ = 0;
}

std::string_view IntsetEncoder::finish() {
  if (!std::ranges::is_sorted(members_)) std::ranges::sort(members_);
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
  FragmentInPlace field_head(room_for_entry(bytes_, size_, field_text.size() + value_text.size()));
  field_head.put_size(field_text.size());
  FragmentInPlace value_head(std::copy(field_text.begin(), field_text.end(), field_head.end()));
  value_head.put_size(value_text.size());
  value_head.put(0);  // No unused bytes follow.
  std::copy(value_text.begin(), value_text.end(), value_head.end());
  size_ = grown_size(size_, field_head.size() + field_text.size() + value_head.size() + value_text.size());
  ++count_;
}

std::string_view ZipmapEncoder::finish() {
  const std::span<char> blob = with_end_mark(bytes_, size_);
  blob[0] = static_cast<char>(std::min<std::size_t>(count_, zipmap_big));
  return {blob.data(), blob.size()};
}

void ZipmapEncoder::clear() {
  size_ = 2;  // The count and the end mark.
  count_ = 0;
}

}  // namespace rdbkit
