#pragma once

#include <vector>

#include "lib/io/spool.hpp"
#include "lib/snapshot/encode/loss.hpp"

namespace rdbkit {

// Holds a list, set, sorted set, hash or array while it is measured. Its type byte and count come first in a file,
// yet depend on all its elements.
class CollectionBuffer final : public ValueVisitor {
 public:
  struct Item {
    Element name;  // A list's item, a member or a field.
    Element value;
    std::optional<std::uint64_t> number;  // The bits of a score, an expiry or an index.

    double score() const { return std::bit_cast<double>(number.value_or(0)); }
  };
  struct Measures {
    std::uint64_t count = 0;
    std::uint64_t longest_text = 0;
    std::uint64_t text_bytes = 0;  // Of the elements that came as text.
    bool all_integers = true;      // Kept for sets only.
    UnixMs earliest_expiry = INT64_MAX;
    std::optional<std::uint64_t> insert_position;
    ValueTraits traits;
  };

  CollectionBuffer() { held_text_.resize(max_held_text); }

  void clear() {
    held_.clear();
    spool_.clear();
    measures_ = {};
    member_expiry_.reset();
  }
  const Measures& measures() const { return measures_; }
  // More than any packed encoding would take.
  std::uint64_t byte_size() const { return measures_.count * longest_head + measures_.text_bytes; }

  template <typename Visit>
  void for_each(Visit visit) {
    if (is_spooled()) {
      for (Input input = spool_.read(); !input.at_end();) visit(take_item(input));
    } else {
      for (const Item& item : held_) visit(item);
    }
  }
  // All the items at once, to be sorted. They are valid until the buffer changes.
  std::vector<Item>& load_all();

  void on_list_item(Element item) override;
  void on_member_expiry(UnixMs expires_at_ms) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_insert_position(std::uint64_t index) override { measures_.insert_position = index; }
  void on_array_slot(std::uint64_t index, Element value) override;

 private:
  // Most collections are this small, and are held as items. A larger one is spooled.
  static constexpr std::size_t max_held = 1024;
  static constexpr std::size_t max_held_text = 64 * kib;

  // In the spool:  flags:u8  name:u64  [value:u64]  [number:u64]  name's bytes  value's bytes
  // A word is an integer, or the size of a text. An empty value is left out.
  static constexpr std::size_t longest_head = 25;
  static constexpr unsigned name_is_integer = 1;
  static constexpr unsigned value_is_integer = 2;
  static constexpr unsigned has_number = 4;
  static constexpr unsigned has_value = 8;

  void add(Element name, Element value, std::optional<std::uint64_t> number);
  bool is_spooled() const { return spool_.size() > 0; }
  Element held_copy_of(Element element, std::size_t offset);
  void spool_held_items();
  void spool(Element name, Element value, std::optional<std::uint64_t> number);
  static Item take_item(Input& input);

  std::vector<Item> held_;
  Buffer held_text_;  // It never grows, since the items point into it.
  Spool spool_;
  Measures measures_;
  std::optional<std::uint64_t> member_expiry_;
  Input loaded_bytes_;
};

inline CollectionBuffer::Item CollectionBuffer::take_item(Input& input) {
  const char* head = input.take(9, "buffered item").data();
  const unsigned flags = byte_at(head);
  const auto name = load<std::int64_t>(head + 1);
  const auto value = (flags & has_value) != 0 ? input.take_number<std::int64_t>("buffered item") : 0;
  const auto number = (flags & has_number) != 0 ? input.take_number<std::uint64_t>("buffered item") : 0;
  const auto name_size = static_cast<std::size_t>((flags & name_is_integer) != 0 ? 0 : name);
  const auto value_size = static_cast<std::size_t>((flags & value_is_integer) != 0 ? 0 : value);
  const char* text = input.take(name_size + value_size, "buffered item").data();
  return {
      (flags & name_is_integer) != 0 ? Element(name) : Element(std::string_view(text, name_size)),
      (flags & value_is_integer) != 0 ? Element(value) : Element(std::string_view(text + name_size, value_size)),
      (flags & has_number) != 0 ? std::optional(number) : std::nullopt};
}

}  // namespace rdbkit
