#include "lib/analysis/diff/document_pair.hpp"

#include "lib/snapshot/records/undecoded_values.hpp"

namespace rdbkit {
namespace {

using ChangedStringVisitor = std::function<void(const ChangedString&)>;

void for_each_changed_item(const Attributes& olds, const Attributes& news, Details& details,
                           const ChangedStringVisitor& visit) {
  const std::uint64_t count = olds.number(Attribute::count);
  if (count != news.number(Attribute::count)) return;
  std::uint64_t index = news.number(Attribute::index);
  details.for_each_item_of(Side::before, olds, count, [&](std::string_view before) {
    details.for_each_item(Side::after, index, 1, [&](std::string_view after) {
      if (before != after) visit({before, after, index});
    });
    ++index;
  });
}

void for_each_changed_field(const Attributes& old_entry, const Attributes& new_entry,
                            const ChangedStringVisitor& visit) {
  const std::vector<std::string_view> olds = entry_fields(old_entry);
  const std::vector<std::string_view> news = entry_fields(new_entry);
  for (std::size_t name = 0; name + 1 < std::min(olds.size(), news.size()); name += 2) {
    if (olds[name] == news[name] && olds[name + 1] != news[name + 1])
      visit({olds[name + 1], news[name + 1], name / 2, news[name]});
  }
}

}  // namespace

std::vector<std::string_view> entry_fields(const Attributes& entry) {
  std::vector<std::string_view> fields;
  entry.for_each([&](Attribute attribute, std::string_view text) {
    if (attribute == Attribute::field) fields.push_back(text);
  });
  return fields;
}

void for_each_changed_string(const Detail& detail, Details& details, const ChangedStringVisitor& visit) {
  if (!detail.before || !detail.after) return;
  if (detail.part == DetailKind::range) return for_each_changed_item(*detail.before, *detail.after, details, visit);
  if (detail.part == DetailKind::entry) return for_each_changed_field(*detail.before, *detail.after, visit);
  if (!holds_users_value(detail.part)) return;
  ChangedString string{detail.before->find(Attribute::value).value_or(""),
                       detail.after->find(Attribute::value).value_or("")};
  if (detail.part == DetailKind::document) string.root = root_path_of(*detail.after);
  if (string.before != string.after) visit(string);
}

bool DocumentPair::decode(Side side, DetailKind part, std::string_view bytes) {
  if (losses_ == nullptr) return false;
  ValueDecoder& decoder = side == Side::before ? before_ : after_;
  const ValueDecoder::Outcome outcome =
      part == DetailKind::document ? decoder.decode_json(bytes) : decoder.decode(bytes);
  if (outcome == ValueDecoder::Outcome::failed) {
    const Difference::State& key = difference_->before ? *difference_->before : *difference_->after;
    report_undecoded(*losses_, {.offset = key.offset, .db = difference_->db, .key = difference_->name},
                     decoder.problem());
  }
  return outcome == ValueDecoder::Outcome::decoded;
}

}  // namespace rdbkit
