#include "lib/analysis/diff/comparison.hpp"

#include "lib/base/numbers.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {
namespace {

// What not every version stores. It is compared only when both sides have it.
bool is_bookkeeping(Attribute attribute) {
  return attribute == Attribute::first_id || attribute == Attribute::max_deleted_id ||
         attribute == Attribute::entries_added || attribute == Attribute::entries_read ||
         attribute == Attribute::active_at_ms || attribute == Attribute::release_order;
}

bool is_each_servers_own(Attribute attribute) {
  return attribute == Attribute::seen_at_ms || attribute == Attribute::active_at_ms ||
         attribute == Attribute::entries_read || attribute == Attribute::duplicates_refused;
}

// Without what is not compared byte for byte against `other`.
std::string strict_attributes(Attributes attributes, Attributes other, StreamRule rule) {
  std::string strict;
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    if (attribute == Attribute::expires_at_ms || (is_bookkeeping(attribute) && !other.find(attribute))) return;
    if (rule.is_of_two_servers && is_each_servers_own(attribute)) return;
    // A loader takes the time that a consumer was seen for the time that it was active.
    const bool is_never = attribute == Attribute::active_at_ms && text.empty();
    Attributes::append(strict, attribute,
                       is_never && rule.has_json ? attributes.find(Attribute::seen_at_ms).value_or("") : text);
  });
  return strict;
}

std::optional<UnixMs> expiry_in(Attributes attributes) {
  return parse_integer<UnixMs>(attributes.find(Attribute::expires_at_ms).value_or(""));
}

std::string range_attributes(std::uint64_t index, std::uint64_t count) {
  std::string bytes;
  Attributes::append(bytes, Attribute::index, std::to_string(index));
  Attributes::append(bytes, Attribute::count, std::to_string(count));
  return bytes;
}

}  // namespace

bool ExpiryRule::tells_apart(std::optional<UnixMs> before, std::optional<UnixMs> after) const {
  if (ignored || before == after) return false;
  if (!before || !after) return true;
  const auto [earlier, later] = std::minmax(*before, *after);
  return static_cast<std::uint64_t>(later) - static_cast<std::uint64_t>(earlier) > tolerance_ms;
}

Comparison::Comparison(ExpiryRule rule, StreamRule stream_rule, std::uint64_t memory_limit)
    : rule_(rule),
      stream_rule_(stream_rule),
      before_(memory_limit, stream_rule.counters_may_be_corrected),
      after_(memory_limit, stream_rule.counters_may_be_corrected) {}

void Comparison::clear() {
  before_.clear();
  after_.clear();
  details_.clear();
  outcome_ = {};
}

Comparison::Outcome Comparison::compare(bool same_type) {
  const Sorter::Item* before = before_.parts.next();
  const Sorter::Item* after = after_.parts.next();
  while (before != nullptr || after != nullptr) {
    const int order = before == nullptr ? 1 : after == nullptr || !same_type ? -1 : before->key.compare(after->key);
    const auto part = static_cast<DetailKind>((order <= 0 ? before : after)->key.front());
    if (order != 0) {
      note_outcome(part);
      note(part, order < 0 ? before->payload : "", order > 0 ? after->payload : "");
    } else if (before->payload != after->payload) {
      compare_part(part, Attributes(before->payload), Attributes(after->payload));
    }
    if (order <= 0) before = before_.parts.next();
    if (order >= 0) after = after_.parts.next();
  }
  compare_items(same_type);
  return outcome_;
}

void Comparison::compare_part(DetailKind part, Attributes before, Attributes after) {
  if (part == DetailKind::string &&
      hyperloglog::differs_only_in_cached_count(before.find(Attribute::value).value_or(""),
                                                after.find(Attribute::value).value_or(""))) {
    outcome_.cached_count = true;
    return;
  }
  const bool contents = part == DetailKind::string || strict_attributes(before, after, stream_rule_) !=
                                                          strict_attributes(after, before, stream_rule_);
  const bool expiry = rule_.tells_apart(expiry_in(before), expiry_in(after));
  if (contents) note_outcome(part);
  outcome_.element_expiry |= expiry;
  if (contents || expiry) note(part, before.bytes(), after.bytes());
}

void Comparison::note_outcome(DetailKind differing) {
  if (differing == DetailKind::metadata) {
    outcome_.metadata = true;
  } else {
    outcome_.value = true;
  }
}

void Comparison::compare_items(bool same_type) {
  const std::uint64_t before = before_.items.size();
  const std::uint64_t after = after_.items.size();
  if (before + after == 0) return;
  for (const Edit& edit :
       same_type ? edits_between(before_.items, after_.items) : std::vector{Edit{0, before, 0, after}}) {
    outcome_.value = true;
    note(DetailKind::range, range_attributes(edit.before_index, edit.before_count),
         range_attributes(edit.after_index, edit.after_count));
  }
}

// part:u8, size of before:u64, size of after:u64, before, after
// Every part has an attribute, so empty means absent.
void Comparison::note(DetailKind part, std::string_view before, std::string_view after) {
  Output& out = details_.out();
  out.put(static_cast<char>(part));
  out.write_number<std::uint64_t>(before.size());
  out.write_number<std::uint64_t>(after.size());
  out.write(before);
  out.write(after);
}

void Comparison::for_each(const std::function<void(const Detail&)>& visit) {
  std::string whole_before;
  std::string whole_after;
  const auto attributes = [](FlatValue& value, std::string_view bytes, std::string& whole) {
    return bytes.empty() ? std::nullopt : std::optional(value.with_long_texts(Attributes(bytes), whole));
  };
  for (Input input = details_.read(); !input.at_end();) {
    const auto part = static_cast<DetailKind>(input.take_number<char>("spooled part"));
    const auto before_size = input.take_number<std::uint64_t>("spooled size");
    const std::string_view both =
        input.take(before_size + input.take_number<std::uint64_t>("spooled size"), "spooled detail");
    visit({part, attributes(before_, both.substr(0, before_size), whole_before),
           attributes(after_, both.substr(before_size), whole_after)});
  }
}

void Comparison::for_each_item(Side which, std::uint64_t first, std::uint64_t count,
                               const std::function<void(std::string_view)>& visit) {
  side(which).items.for_each(first, count, visit);
}

}  // namespace rdbkit
