#include "lib/encoding/entry_size.hpp"

#include "lib/encoding/entry_writer.hpp"

namespace rdbkit {

std::uint64_t listpack_entry_size(Element element) {
  Fragment frame;
  const std::size_t text_size = put_listpack_value(frame, element).size();
  frame.put_backlen(frame.size() + text_size, BacklenForm::wide);
  return frame.size() + text_size;
}

std::uint64_t ziplist_entry_size(Element element) {
  Fragment frame;
  const std::size_t text_size = put_ziplist_value(frame, element).size();
  frame.put_size(1 + frame.size() + text_size);
  return frame.size() + text_size;
}

}  // namespace rdbkit
