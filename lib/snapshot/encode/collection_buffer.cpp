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
  const bool stores_value = value.is_integer() || !value.bytes().empty();
  char* head = out.reserve(longest_head);
  *head++ =
      static_cast<char>((name.is_integer() ? name_is_integer : 0) | (value.is_integer() ? value_is_integer : 0) |
                        (number ? has_number : 0) | (stores_value ? has_value : 0));
  const auto put_word = [&](std::uint64_t bits) {
    store(head, bits);
    head += sizeof bits;
  };
  put_word(word(name));
  if (stores_value) put_word(word(value));
  if (number) put_word(*number);
  out.advance_to(head);

  const auto put_text = [&](Element element) {
    if (!element.is_integer()) {
      out.write(element.bytes());
      measures_.text_bytes += element.bytes().size();
    }
    measures_.longest_text = std::max<std::uint64_t>(measures_.longest_text, text_size(element));
  };
  put_text(name);
  if (stores_value) put_text(value);
  ++measures_.count;
}

}  // namespace rdbkit
