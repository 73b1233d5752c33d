// Some elements of a value, in order, to be masked together. One by one, each would wait for its own look-ups in the
// tables; in a tight loop those overlap. And a batch can go to another thread.
#pragma once

#include <functional>
#include <vector>

#include <rdbkit/value.hpp>

#include "reshape/mask/string_masker.hpp"

namespace rdbkit {

class ElementBatch {
 public:
  // The calls of a visitor that it stands for.
  enum class Kind { list_items, set_members, zset_members, hash_fields, stream_entries };

  static constexpr std::size_t most_elements = 16384;
  static constexpr std::size_t most_text = 128 * kib;

  // What the element takes of `most_text`.
  static std::size_t text_needed_by(Element element) {
    return element.is_integer() ? 0 : element.bytes().size() + 1;
  }

  bool is_empty() const { return elements_.empty() && entries_.empty(); }
  bool has_room(std::size_t elements, std::size_t text) const {
    return elements_.size() + entries_.size() + elements <= most_elements && text_size_ + text <= most_text;
  }
  void clear();

  // There must be room.
  [[gnu::always_inline]] void add(Element element) {
    if (!element.is_integer()) {
      const std::string_view bytes = element.bytes();
      *copy_short(bytes, text_.data() + text_size_) = ' ';
      element = std::string_view(masked_.data() + text_size_, bytes.size());
      text_size_ += bytes.size() + 1;
    }
    elements_.push_back(element);
  }
  void add_score(double score) { scores_.push_back(score); }
  // After its fields.
  void add_entry(StreamId id) { entries_.push_back({id, elements_.size()}); }

  // The first step, for any thread: numbers, scores and plain text.
  void mask_plain(StringMasker& masker);
  // Is told whether the element is a name, which must differ from the others of its value.
  using MaskOther = std::function<Element(Element, bool is_name)>;
  // The second step. It masks the other strings, and gives all to `out`.
  void give_masked(Kind kind, const MaskOther& mask_other, ValueVisitor& out);

 private:
  struct Entry {
    StreamId id;
    std::size_t end = 0;  // Of its fields among the elements.
  };

  static Buffer room_for_text();
  std::size_t offset_of(Element text) const {
    return static_cast<std::size_t>(text.bytes().data() - masked_.data());
  }
  void mask_plain_text(PlainMasker& masker);
  void give(Kind kind, ValueVisitor& out) const;

  Buffer text_ = room_for_text();    // The strings, each followed by a space.
  Buffer masked_ = room_for_text();  // Their stand-ins, in the same places.
  std::size_t text_size_ = 0;
  std::vector<Element> elements_;
  std::vector<double> scores_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> others_;  // The indexes of the elements that are not plain.
  std::vector<std::string> masked_others_;
};

}  // namespace rdbkit
