#include "reshape/mask/element_batch.hpp"

#include "reshape/mask/score_masker.hpp"

namespace rdbkit {

Buffer ElementBatch::room_for_text() {
  Buffer room;
  room.resize(most_text + PlainMasker::padding);
  return room;
}

void ElementBatch::clear() {
  text_size_ = 0;
  elements_.clear();
  scores_.clear();
  entries_.clear();
  others_.clear();
}

void ElementBatch::mask_plain(StringMasker& masker) {
  if (text_size_ > 0) mask_plain_text(masker.plain());
  masker.mask_integers(elements_);
  if (!scores_.empty()) mask_scores(scores_, masker);
}

// A plain string has the same stand-in among its neighbours as by itself, so whole runs of them are masked as one.
void ElementBatch::mask_plain_text(PlainMasker& masker) {
  std::fill_n(text_.data() + text_size_, PlainMasker::padding, ' ');
  const std::string_view text(text_.data(), text_size_);
  const auto end_of = [&](Element element) { return offset_of(element) + element.bytes().size(); };
  std::size_t index = 0;
  for (std::size_t start = 0; start < text.size(); ++index) {
    const std::size_t done = start + masker.mask_start(text.substr(start), masked_.data() + start);
    if (done == text.size()) return;
    while (elements_[index].is_integer() || end_of(elements_[index]) <= done) ++index;
    others_.push_back(index);
    start = end_of(elements_[index]) + 1;
  }
}

void ElementBatch::give_masked(Kind kind, const MaskOther& mask_other, ValueVisitor& out) {
  masked_others_.resize(others_.size());
  auto room = masked_others_.begin();
  for (const std::size_t index : others_) {
    const bool is_name =
        kind == Kind::set_members || kind == Kind::zset_members || (kind == Kind::hash_fields && index % 2 == 0);
    Element& element = elements_[index];
    const std::string_view original(text_.data() + offset_of(element), element.bytes().size());
    element = *room++ = mask_other(original, is_name).bytes();
  }
  give(kind, out);
}

void ElementBatch::give(Kind kind, ValueVisitor& out) const {
  switch (kind) {
    case Kind::list_items:
      for (const Element item : elements_) out.on_list_item(item);
      return;
    case Kind::set_members:
      for (const Element member : elements_) out.on_set_member(member);
      return;
    case Kind::zset_members:
      for (std::size_t index = 0; index < elements_.size(); ++index)
        out.on_zset_member(elements_[index], scores_[index]);
      return;
    case Kind::hash_fields:
      for (std::size_t index = 0; index < elements_.size(); index += 2)
        out.on_hash_field(elements_[index], elements_[index + 1], std::nullopt);
      return;
    case Kind::stream_entries: {
      std::size_t start = 0;
      for (const Entry& entry : entries_) {
        out.on_stream_entry(entry.id, std::span(elements_).subspan(start, entry.end - start));
        start = entry.end;
      }
    }
  }
}

}  // namespace rdbkit
