#include "lib/structures/listpack.hpp"

#include "lib/encoding/entry_writer.hpp"

namespace rdbkit {

std::string spell_listpack_entry(Element element, BacklenForm form) {
  Fragment head;
  const std::string_view text = put_listpack_value(head, element);
  Fragment tail;
  tail.put_backlen(head.size() + text.size(), form);
  std::string entry;
  entry.reserve(head.size() + text.size() + tail.size());
  entry.append(head).append(text).append(tail);
  return entry;
}

// A back-length is read backwards, seven bits at a time, while the top bit is set.
std::size_t listpack_entry_before(std::string_view blob, std::size_t position) {
  std::size_t size = 0;
  for (unsigned shift = 0;; shift += 7) {
    const std::uint8_t byte = byte_at(&blob[--position]);
    size |= std::size_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return position - size;
  }
}

}  // namespace rdbkit
