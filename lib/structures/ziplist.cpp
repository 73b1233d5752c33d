#include "lib/structures/ziplist.hpp"

#include "lib/encoding/entry_writer.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t tail_field = 4;
constexpr std::size_t wide_prevlen_size = 5;

std::size_t tail_of(std::string_view blob) { return load<std::uint32_t>(&blob[tail_field]); }

// Appends a whole entry, and returns its size.
std::size_t append_entry(std::string& out, std::size_t previous_size, bool keep_wide, std::string_view value) {
  Fragment prevlen;
  if (keep_wide) {
    prevlen.put_integer(ziplist_long_prevlen, static_cast<std::int64_t>(previous_size), 4);
  } else {
    prevlen.put_size(previous_size);
  }
  out.append(prevlen).append(value);
  return prevlen.size() + value.size();
}

}  // namespace

std::string spell_ziplist_value(Element element) {
  Fragment head;
  const std::string_view text = put_ziplist_value(head, element);
  return std::string().append(head).append(text);
}

std::size_t ziplist_entry_before(std::string_view blob, std::size_t position) {
  if (position < blob.size() - 1) return position - ziplist_prevlen(&blob[position]);
  return position == ziplist_header_size ? position : tail_of(blob);
}

// All the entries that change are spelled anew in `patch`, so the rest of the list moves once,
// however far the cascade goes.
void splice_ziplist(std::string& blob, std::size_t from, std::size_t to, std::string_view value) {
  const std::string_view entries(blob.data(), blob.size() - 1);
  std::string patch;
  std::size_t previous_size = from - ziplist_entry_before(blob, from);
  if (!value.empty()) previous_size = append_entry(patch, previous_size, false, value);
  // Narrowing frees 4 bytes, and a server never lets an insert make the list shorter.
  bool may_narrow = value.empty() || previous_size >= 4;
  for (bool size_changed = true; size_changed && to < entries.size(); may_narrow = false) {
    const PackedEntry entry = parse_ziplist_entry(entries, to);
    previous_size = append_entry(patch, previous_size, entry.prevlen_size == wide_prevlen_size && !may_narrow,
                                 entries.substr(to + entry.prevlen_size, entry.tag_size + entry.data_size));
    size_changed = previous_size != entry.size();
    to += entry.size();
  }
  const std::size_t tail =
      to == entries.size() ? from + patch.size() - previous_size : tail_of(blob) - to + from + patch.size();
  check_blob_size(blob.size() - (to - from) + patch.size());
  blob.replace(from, to - from, patch);
  store(&blob[tail_field], static_cast<std::uint32_t>(tail));
}

}  // namespace rdbkit
