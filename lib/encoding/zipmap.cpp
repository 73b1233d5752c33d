#include "lib/encoding/zipmap.hpp"

#include "lib/base/bytes.hpp"

namespace rdbkit {

ZipmapView::ZipmapView(std::string_view blob, Tolerance* tolerance) : tolerance_(tolerance) {
  if (blob.size() <= 2) fail_at(0, ErrorCode::bad_zipmap, "the zipmap has no fields");
  pairs_ = blob.substr(0, blob.size() - 1);
  if (byte_at(&blob.back()) != blob_end_mark) {
    wrong_redundant_field(tolerance, pairs_.size(), ErrorCode::bad_zipmap, "the zipmap does not end with ff");
  }
  if (byte_at(blob.data()) > zipmap_big) first_obsolete_ = 0;
}

bool ZipmapView::next(ZipmapPair& pair) {
  if (position_ == pairs_.size()) {
    const std::uint8_t count = byte_at(pairs_.data());
    if (count < zipmap_big && count != seen_) {
      wrong_redundant_field(tolerance_, 0, ErrorCode::bad_zipmap, "the zipmap says it has {} fields, but has {}",
                            count, seen_);
    }
    return false;
  }
  pair.field = take(take_size("zipmap field size"), "zipmap field");
  const std::size_t value_size = take_size("zipmap value size");
  pair.unused = byte_at(take(1, "zipmap free count").data());
  pair.value = take(value_size, "zipmap value");
  take(pair.unused, "zipmap free space");
  ++seen_;
  return true;
}

std::string_view ZipmapView::take(std::uint64_t size, const char* field) {
  const std::string_view bytes = take_from_blob(pairs_, position_, size, ErrorCode::bad_zipmap, field);
  position_ += bytes.size();
  return bytes;
}

std::size_t ZipmapView::take_size(const char* field) {
  const std::size_t start = position_;
  const std::uint8_t first = byte_at(take(1, field).data());
  if (first < zipmap_big) return first;
  if (first == blob_end_mark) fail_at(start, ErrorCode::bad_zipmap, "found an end mark in place of a {}", field);
  const auto size = load<std::uint32_t>(take(4, field).data());
  if (size < zipmap_big && !first_obsolete_) first_obsolete_ = start;
  return size;
}

}  // namespace rdbkit
