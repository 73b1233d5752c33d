#include "snapshot/encode/collection_buffer.hpp"

#include <utility>

namespace rdbkit {

std::vector<CollectionBuffer::Item>& CollectionBuffer::load_all() {
  loaded_bytes_ = spool_.read();
  loaded_.clear();
  for (Input input(loaded_bytes_.take(spool_.size(), "buffered items")); !input.at_end();) {
    loaded_.push_back(take_item(input));
  }
  return loaded_;
}

[[gnu::flatten]] void CollectionBuffer::on_set_member(Element member) {
  measures_.all_integers = measures_.all_integers && canonical_integer(member);
  add(member, {}, std::exchange(member_expiry_, std::nullopt));
}

void CollectionBuffer::on_member_expiry(UnixMs expires_at_ms) {
  measures_.traits.note_member(expires_at_ms);
  measures_.earliest_expiry = std::min(measures_.earliest_expiry, expires_at_ms);
  member_expiry_ = expires_at_ms;
}

[[gnu::flatten]] void CollectionBuffer::on_hash_field(Element field, Element value,
                                                      std::optional<UnixMs> expires_at_ms) {
  if (!expires_at_ms) return add(field, value, std::nullopt);
  measures_.traits.note_field(expires_at_ms);
  measures_.earliest_expiry = std::min(measures_.earliest_expiry, *expires_at_ms);
  add(field, value, static_cast<std::uint64_t>(*expires_at_ms));
}

void CollectionBuffer::add(Element name, Element value, std::optional<std::uint64_t> number) {
  const auto word = [](Element element) {
    return element.is_integer() ? static_cast<std::uint64_t>(element.integer()) : element.bytes().size();
  };
  Output& out = spool_.out();
  char* head = out.reserve(head_size);
  *head = static_cast<char>((name.is_integer() ? name_is_integer : 0) |
                            (value.is_integer() ? value_is_integer : 0) | (number ? has_number : 0));
  store(head + 1, word(name));
  store(head + 9, word(value));
  store(head + 17, number.value_or(0));
  out.advance_to(head + head_size);
  for (const Element element : {name, value}) {
    if (!element.is_integer() && !element.bytes().empty()) out.write(element.bytes());
    measures_.longest_text = std::max<std::uint64_t>(measures_.longest_text, text_size(element));
  }
  ++measures_.count;
}

}  // namespace rdbkit
