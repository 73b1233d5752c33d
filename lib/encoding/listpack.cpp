#include "lib/encoding/listpack.hpp"

#include <array>

namespace rdbkit {
namespace {

std::string_view take_from_listpack(std::string_view entries, std::size_t position, std::uint64_t size,
                                    const char* field) {
  return take_from_blob(entries, position, size, ErrorCode::bad_listpack, field);
}

std::size_t backlen_size(std::uint64_t size, BacklenForm form) {
  if (size < 128) return 1;
  if (form == BacklenForm::wide && is_ambiguous_backlen(size)) ++size;
  return size >> 14 == 0 ? 2 : size >> 21 == 0 ? 3 : size >> 28 == 0 ? 4 : 5;
}

BacklenForm form_of(const char* backlen) { return *backlen == 0 ? BacklenForm::wide : BacklenForm::compact; }

void parse_integer_entry(std::string_view entries, std::size_t position, PackedEntry& entry) {
  constexpr std::array<std::size_t, 4> widths = {2, 3, 4, 8};
  constexpr std::array<unsigned, 4> bits_of_next_smaller = {13, 16, 24, 32};
  const std::size_t form = byte_at(&entries[position]) - 0xF1U;
  entry.data_size = widths[form];
  const char* data = take_from_listpack(entries, position + 1, entry.data_size, "listpack integer").data();
  entry.value = Element(load_signed(data, entry.data_size));
  entry.wide = fits_signed(entry.value.integer(), bits_of_next_smaller[form]);
}

void parse_string_entry(std::string_view entries, std::size_t position, PackedEntry& entry) {
  const std::uint8_t tag = byte_at(&entries[position]);
  if (tag < 0xC0) {
    entry.data_size = tag & 0x3FU;
  } else {
    entry.tag_size = tag < 0xF0 ? 2 : 5;
    const char* header = take_from_listpack(entries, position, entry.tag_size, "listpack string size").data();
    entry.data_size = tag < 0xF0 ? load_big<std::uint16_t>(header) & 0x0FFFU : load<std::uint32_t>(header + 1);
    entry.wide = entry.data_size < (tag < 0xF0 ? 64U : 4096U);
  }
  entry.value = take_from_listpack(entries, position + entry.tag_size, entry.data_size, "listpack string");
}

}  // namespace

std::size_t encode_backlen(std::uint64_t size, BacklenForm form, char* out) {
  const std::size_t bytes = backlen_size(size, form);
  for (std::size_t i = 0; i < bytes; ++i) {
    out[i] = static_cast<char>(((size >> (7 * (bytes - 1 - i))) & 0x7F) | (i == 0 ? 0 : 0x80));
  }
  return bytes;
}

PackedEntry parse_listpack_entry(std::string_view entries, std::size_t position) {
  PackedEntry entry;
  entry.tag_size = 1;
  const std::uint8_t tag = byte_at(&entries[position]);
  if (tag < 0x80) {
    entry.value = Element(std::int64_t{tag});
  } else if (tag >= 0xC0 && tag < 0xE0) {
    entry.tag_size = 2;
    const std::int64_t bits =
        load_big<std::uint16_t>(take_from_listpack(entries, position, 2, "listpack integer").data()) & 0x1FFF;
    entry.value = Element(bits < 4096 ? bits : bits - 8192);
    entry.wide = bits < 128;
  } else if (tag <= 0xF0) {
    parse_string_entry(entries, position, entry);
  } else if (tag <= 0xF4) {
    parse_integer_entry(entries, position, entry);
  } else {
    fail_at(position, ErrorCode::bad_listpack, "{:02x} is no listpack entry tag", tag);
  }
  const std::size_t size = entry.size();
  entry.backlen_size =
      backlen_size(size, form_of(take_from_listpack(entries, position + size, 1, "listpack back-length").data()));
  take_from_listpack(entries, position + size, entry.backlen_size, "listpack back-length");
  return entry;
}

bool ListpackView::next_of_any_form(Element& element) {
  if ((position_ == entries_.size() || byte_at(&entries_[position_]) == blob_end_mark) && finish_if_at_end()) {
    return false;
  }
  const PackedEntry entry = parse_listpack_entry(entries_, position_);
  const std::size_t size = entry.tag_size + entry.data_size;
  const char* backlen = &entries_[position_ + size];
  if (entry.backlen_size > 1 || byte_at(backlen) != size) {
    std::array<char, 5> expected{};
    if (std::memcmp(backlen, expected.data(), encode_backlen(size, form_of(backlen), expected.data())) != 0) {
      wrong_redundant_field(tolerance_, position_ + size, ErrorCode::bad_listpack,
                            "the back-length of a listpack entry does not match its {} bytes", size);
    }
    auto& first = form_of(backlen) == BacklenForm::wide ? first_wide_backlen_ : first_compact_backlen_;
    if (is_ambiguous_backlen(size) && !first) first = position_;
  }
  element = pass(entry);
  return true;
}

}  // namespace rdbkit
