#include "lib/encoding/ziplist.hpp"

#include "lib/base/bytes.hpp"

namespace rdbkit {
namespace {

std::string_view take_from_ziplist(std::string_view entries, std::size_t position, std::uint64_t size,
                                   const char* field) {
  return take_from_blob(entries, position, size, ErrorCode::bad_ziplist, field);
}

std::size_t integer_width(std::uint8_t tag, std::size_t position) {
  switch (tag) {
    case 0xFE: return 1;
    case 0xC0: return 2;
    case 0xF0: return 3;
    case 0xD0: return 4;
    case 0xE0: return 8;
    default:
      if (tag < 0xF1 || tag > 0xFD)
        fail_at(position, ErrorCode::bad_ziplist, "{:02x} is no ziplist entry tag", tag);
      return 0;
  }
}

}  // namespace

std::uint32_t ziplist_prevlen(const char* entry) {
  return byte_at(entry) < ziplist_long_prevlen ? byte_at(entry) : load<std::uint32_t>(entry + 1);
}

PackedEntry parse_ziplist_entry(std::string_view entries, std::size_t position) {
  PackedEntry entry;
  entry.prevlen_size = byte_at(&entries[position]) < ziplist_long_prevlen ? 1 : 5;
  const std::uint8_t tag =
      byte_at(&take_from_ziplist(entries, position, entry.prevlen_size + 1, "ziplist entry").back());
  position += entry.prevlen_size;
  entry.tag_size = 1;
  if (tag >= 0xC0) {
    entry.data_size = integer_width(tag, position);
    const char* data = take_from_ziplist(entries, position + 1, entry.data_size, "ziplist integer").data();
    const std::int64_t value = entry.data_size == 0 ? tag - 0xF1 : load_signed(data, entry.data_size);
    entry.value = Element(value);
    // Servers before RDB 6 had only 2, 4 and 8 bytes, and later ones keep such entries as they find them.
    entry.wide =
        (entry.data_size == 4 && fits_signed(value, 16)) || (entry.data_size == 8 && fits_signed(value, 32));
    return entry;
  }
  if (tag < 0x40) {
    entry.data_size = tag;
  } else {
    entry.tag_size = tag < 0x80 ? 2 : 5;
    const char* header = take_from_ziplist(entries, position, entry.tag_size, "ziplist string size").data();
    entry.data_size = tag < 0x80 ? load_big<std::uint16_t>(header) & 0x3FFFU : load_big<std::uint32_t>(header + 1);
    entry.wide = entry.data_size < (tag < 0x80 ? 64U : 16384U);
  }
  entry.value = take_from_ziplist(entries, position + entry.tag_size, entry.data_size, "ziplist string");
  return entry;
}

bool ZiplistView::next(Element& element) {
  if ((position_ == entries_.size() || byte_at(&entries_[position_]) == blob_end_mark) && finish_if_at_end()) {
    const auto tail = load<std::uint32_t>(&entries_[4]);
    const std::size_t last = position_ - previous_size_;
    if (!tail_checked_ && (seen_ == 0 ? tail > last : tail != last)) {
      wrong_redundant_field(tolerance_, 4, ErrorCode::bad_ziplist,
                            "the ziplist says its last entry is at {}, but it is at {}", tail, last);
    }
    tail_checked_ = true;
    return false;
  }
  const PackedEntry entry = parse_ziplist_entry(entries_, position_);
  const std::uint32_t prevlen = ziplist_prevlen(&entries_[position_]);
  if (prevlen != previous_size_) {
    wrong_redundant_field(tolerance_, position_, ErrorCode::bad_ziplist,
                          "a ziplist entry gives {} as the size of the one before, which is {}", prevlen,
                          previous_size_);
  }
  previous_size_ = entry.size();
  element = pass(entry);
  return true;
}

}  // namespace rdbkit
