#include "lib/snapshot/decode/keydb_expiries.hpp"

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

class KeydbExpiries::Merger final : public ValueVisitor {
 public:
  Merger(const Expiries& expiries, ValueVisitor& next) : expiries_(expiries), next_(next) {}

  void on_set_member(Element member) override {
    if (const auto expiry = expiry_of(member)) next_.on_member_expiry(*expiry);
    next_.on_set_member(member);
  }
  void on_zset_member(Element member, double score) override {
    if (const auto expiry = expiry_of(member)) next_.on_member_expiry(*expiry);
    next_.on_zset_member(member, score);
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> /*expires_at_ms*/) override {
    next_.on_hash_field(field, value, expiry_of(field));
  }

 private:
  std::optional<UnixMs> expiry_of(Element member) const {
    Element::Digits digits;
    const auto found = expiries_.find(member.text(digits));
    return found == expiries_.end() ? std::nullopt : std::optional(found->second);
  }

  const Expiries& expiries_;
  ValueVisitor& next_;
};

void KeydbExpiries::look_ahead(Input& input, Layout layout) {
  if (has_looked_) return;
  has_looked_ = true;
  expiries_.clear();
  fields_.input = input.fork();
  fields_.take_fault();
  try {
    ValueVisitor nobody;
    fields_.set_skimming(true);
    values_.read(layout, nobody);
    fields_.set_skimming(false);
    read_pairs(fields_, &expiries_);
  } catch (const InputError&) {
  }
}

void KeydbExpiries::read_value(LayoutDecoder& values, Layout layout, ValueVisitor& visitor) const {
  Merger merger(expiries_, visitor);
  values.read(layout, merger);
}

bool KeydbExpiries::pass_over(FieldReader& fields) { return read_pairs(fields, nullptr); }

bool KeydbExpiries::read_pairs(FieldReader& fields, Expiries* expiries) {
  const auto take_aux_name = [&](std::string_view name) {
    if (!fields.input.peek(name.size()).starts_with(name)) return false;
    fields.input.advance(name.size());
    if (fields.tracer != nullptr) fields.trace(name.size(), "aux field", std::string(name.substr(2)));
    return true;
  };
  bool found = false;
  for (Buffer member_bytes, time_bytes; take_aux_name(opening); found = true) {
    const std::string_view member = fields.lasting_text(member_bytes, "expiring member");
    const std::uint64_t offset = fields.input.offset();
    fields.input.require(time_opening.size(), "member expiry");
    if (!take_aux_name(time_opening))
      fail_at(offset, ErrorCode::bad_aux, "an expiring member is not followed by its time");
    const Element text = fields.element(time_bytes, "member expiry");
    if (fields.skimming()) continue;
    const std::int64_t time = canonical_integer(text).value_or(-1);
    if (time < 0)
      fields.note_fault(DamageError(ErrorCode::bad_expiry,
                                    fmt::format("the expiry of {} is {}", in_quotes(member), quoted_element(text)),
                                    offset));
    if (time >= 0 && expiries != nullptr) expiries->insert_or_assign(std::string(member), time);
  }
  return found;
}

}  // namespace rdbkit
