#include "lib/snapshot/encode/collection_buffer.hpp"

#include <utility>

namespace rdbkit {

std::vector<CollectionBuffer::Item>& CollectionBuffer::load_all() {
  if (!is_spooled()) return held_;
  loaded_bytes_ = spool_.read();
  held_.clear();
  for (Input input(loaded_bytes_.take(spool_.size(), "buffered items")); !input.at_end();) {
    held_.push_back(take_item(input));
  }
  return held_;
}

inline Element CollectionBuffer::held_copy_of(Element element, std::size_t offset) {
  if (element.is_integer()) return element;
  char* const start = held_text_.data() + offset;
  return std::string_view(start, copy_short(element.bytes(), start));
}

// An item that has no value has an empty one.
inline void CollectionBuffer::add(Element name, Element value, std::optional<std::uint64_t> number) {
  const auto bytes_of = [](Element element) { return element.is_integer() ? 0 : element.bytes().size(); };
  const std::size_t offset = measures_.text_bytes;
  ++measures_.count;
  measures_.text_bytes += bytes_of(name) + bytes_of(value);
  measures_.longest_text = std::max<std::uint64_t>({measures_.longest_text, text_size(name), text_size(value)});
  if (measures_.count > max_held || measures_.text_bytes > max_held_text) {
    if (!is_spooled()) spool_held_items();
    return spool(name, value, number);
  }
  Item& item = held_.emplace_back();
  item.name = held_copy_of(name, offset);
  item.value = held_copy_of(value, offset + bytes_of(name));
  if (number) item.number = *number;
}

void CollectionBuffer::on_list_item(Element item) { add(item, {}, std::nullopt); }

void CollectionBuffer::on_zset_member(Element member, double score) {
  add(member, {}, std::bit_cast<std::uint64_t>(score));
}

void CollectionBuffer::on_array_slot(std::uint64_t index, Element value) { add({}, value, index); }

void CollectionBuffer::on_set_member(Element member) {
  measures_.all_integers = measures_.all_integers && canonical_integer(member);
  if (!member_expiry_) return add(member, {}, std::nullopt);  // To copy the optional would stall the CPU.
  add(member, {}, std::exchange(member_expiry_, std::nullopt));
}

void CollectionBuffer::on_member_expiry(UnixMs expires_at_ms) {
  measures_.traits.note_member(expires_at_ms);
  measures_.earliest_expiry = std::min(measures_.earliest_expiry, expires_at_ms);
  member_expiry_ = expires_at_ms;
}

void CollectionBuffer::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (expires_at_ms) {
    measures_.traits.note_field(expires_at_ms);
    measures_.earliest_expiry = std::min(measures_.earliest_expiry, *expires_at_ms);
  }
  add(field, value, expires_at_ms);
}

void CollectionBuffer::spool_held_items() {
  for (const Item& item : held_) spool(item.name, item.value, item.number);
}

void CollectionBuffer::spool(Element name, Element value, std::optional<std::uint64_t> number) {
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
  if (!name.is_integer()) out.write(name.bytes());
  if (stores_value && !value.is_integer()) out.write(value.bytes());
}

}  // namespace rdbkit
