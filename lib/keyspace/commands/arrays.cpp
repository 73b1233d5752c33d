// The arrays of Redis 8.8.
#include <algorithm>

#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

std::uint64_t array_index_at(const Call& call, std::size_t word,
                             std::uint64_t greatest = ArrayObject::greatest_index) {
  const std::optional<std::uint64_t> index = parse_lax_unsigned(call[word]);
  if (!index || *index > greatest) refuse("invalid array index");
  return *index;
}

// Two indexes that include their ends, in either order.
struct IndexRange {
  IndexRange(const Call& call, std::size_t word)
      : low(array_index_at(call, word)), high(array_index_at(call, word + 1)), is_reversed(low > high) {
    if (is_reversed) std::swap(low, high);
  }

  std::uint64_t low;
  std::uint64_t high;
  bool is_reversed;
};

Reply slot_reply(const ArrayObject* held, std::uint64_t index) {
  if (held == nullptr) return {};
  const auto slot = held->slots().find(index);
  return slot == held->slots().end() ? Reply() : bulk(slot->second);
}

Reply arset(Call& call) {
  const std::uint64_t first = array_index_at(call, 2);
  const std::size_t count = call.size() - 3;
  if (count - 1 > ArrayObject::greatest_index - first) refuse("array index overflow");
  auto& held = call.edit_or_make<ArrayObject>(1);
  std::size_t added = 0;
  for (std::size_t index = 0; index < count; ++index)
    added += held.set(first + index, std::string(call[3 + index])) ? 1U : 0U;
  return integer(added);
}

Reply armset(Call& call) {
  if (call.size() % 2 != 0) call.refuse_arity();
  for (std::size_t word = 2; word < call.size(); word += 2) array_index_at(call, word);
  auto& held = call.edit_or_make<ArrayObject>(1);
  std::size_t added = 0;
  for (std::size_t word = 2; word < call.size(); word += 2)
    added += held.set(array_index_at(call, word), std::string(call[word + 1])) ? 1U : 0U;
  return integer(added);
}

Reply ardel(Call& call) {
  const std::size_t step = call.name() == "ardelrange" ? 2 : 1;
  if (call.size() % step != 0) call.refuse_arity();
  for (std::size_t word = 2; word < call.size(); ++word) array_index_at(call, word);
  auto* held = call.edit<ArrayObject>(1);
  if (held == nullptr) return integer(0);
  const std::uint64_t size_before = held->size();
  for (std::size_t word = 2; word < call.size(); word += step) {
    const auto [low, high] = std::minmax({array_index_at(call, word), array_index_at(call, word + step - 1)});
    held->erase(low, high);
  }
  return integer(size_before - held->size());
}

std::uint64_t next_insert_index(const ArrayObject* held) {
  return held != nullptr && held->insert_position ? *held->insert_position + 1 : 0;
}

Reply arinsert(Call& call) {
  const std::uint64_t first = next_insert_index(call.find<ArrayObject>(1));
  const std::size_t count = call.size() - 2;
  if (count > ArrayObject::greatest_index + 1 - first) refuse("insert index overflow");
  auto& held = call.edit_or_make<ArrayObject>(1);
  for (std::size_t index = 0; index < count; ++index) held.set(first + index, std::string(call[2 + index]));
  held.insert_position = first + count - 1;
  return integer(first + count - 1);
}

Reply arnext(Call& call) {
  const std::uint64_t next = next_insert_index(call.find<ArrayObject>(1));
  return next > ArrayObject::greatest_index ? Reply() : integer(next);
}

Reply arseek(Call& call) {
  const std::uint64_t next = array_index_at(call, 2, UINT64_MAX);
  auto* held = call.edit<ArrayObject>(1);
  if (held == nullptr) return integer(0);
  held->insert_position = next == 0 ? std::nullopt : std::optional(next - 1);
  return integer(1);
}

// A ring that changes its size keeps its latest values, as far back as they have no gap, from index 0 on.
void fit_to_ring(ArrayObject& ring, std::uint64_t size) {
  const std::uint64_t span = ring.span();
  const bool has_wrapped = ring.insert_position && next_insert_index(&ring) < span;
  if (size == span || (size > span && !has_wrapped)) return;

  std::vector<std::string> newest_first;
  std::uint64_t index = ring.insert_position.value_or(span - 1) % span;
  while (newest_first.size() < std::min(size, span) && ring.slots().contains(index)) {
    newest_first.push_back(ring.slots().at(index));
    index = index == 0 ? span - 1 : index - 1;
  }
  ring = {};
  for (; !newest_first.empty(); newest_first.pop_back()) {
    ring.insert_position = ring.size();
    ring.set(ring.size(), std::move(newest_first.back()));
  }
}

Reply arring(Call& call) {
  if (to_integer(call[2], "invalid size") <= 0) refuse("size must be positive");
  const std::uint64_t size = call.count_at(2);
  auto& ring = call.edit_or_make<ArrayObject>(1);
  fit_to_ring(ring, size);
  std::uint64_t index = 0;
  for (std::size_t word = 3; word < call.size(); ++word) {
    index = next_insert_index(&ring) % size;
    ring.set(index, std::string(call[word]));
    ring.insert_position = index;
  }
  return integer(index);
}

Reply arget(Call& call) {
  Reply values = array();
  for (std::size_t word = 2; word < call.size(); ++word) array_index_at(call, word);
  for (std::size_t word = 2; word < call.size(); ++word)
    append(values, slot_reply(call.find<ArrayObject>(1), array_index_at(call, word)));
  return call.name() == "arget" ? values.items[0] : values;
}

Reply argetrange(Call& call) {
  constexpr std::uint64_t max_items = 1'000'000;
  const IndexRange range(call, 2);
  const auto* held = call.find<ArrayObject>(1);
  if (range.high - range.low >= max_items) refuse(fmt::format("range exceeds maximum of {} items", max_items));
  Reply values = array();
  for (std::uint64_t index = range.low; index <= range.high; ++index) append(values, slot_reply(held, index));
  if (range.is_reversed) std::reverse(values.items.begin(), values.items.end());
  return values;
}

Reply arscan(Call& call) {
  const IndexRange range(call, 2);
  std::size_t limit = SIZE_MAX;
  if (call.size() != 4) {
    if (call.size() != 6) call.refuse_arity();
    if (!call.is(4, "limit")) refuse_syntax();
    if (call.integer_at(5) <= 0) refuse("LIMIT must be positive");
    limit = call.count_at(5);
  }
  Reply found = array();
  const auto* held = call.find<ArrayObject>(1);
  if (held == nullptr) return found;
  auto first = held->slots().lower_bound(range.low);
  auto end = held->slots().upper_bound(range.high);
  while (first != end && found.items.size() < limit) {
    const auto& [index, value] = range.is_reversed ? *--end : *first++;
    append(found, array({integer(index), bulk(value)}));
  }
  return found;
}

Reply arcount(Call& call) { return integer(call.size_of<ArrayObject>(1)); }

Reply arlen(Call& call) {
  const auto* held = call.find<ArrayObject>(1);
  return integer(held == nullptr ? 0 : held->span());
}

}  // namespace

std::vector<CommandSpec> array_commands() {
  return {
      {"arset", -4, Keys::first, Effect::its_keys, arset},
      {"armset", -4, Keys::first, Effect::its_keys, armset},
      {"ardel", -3, Keys::first, Effect::its_keys, ardel},
      {"ardelrange", -4, Keys::first, Effect::its_keys, ardel},
      {"arinsert", -3, Keys::first, Effect::its_keys, arinsert},
      {"arring", -4, Keys::first, Effect::its_keys, arring},
      {"arseek", 3, Keys::first, Effect::its_keys, arseek},
      {"arnext", 2, Keys::first, Effect::nothing, arnext},
      {"arget", 3, Keys::first, Effect::nothing, arget},
      {"armget", -3, Keys::first, Effect::nothing, arget},
      {"argetrange", 4, Keys::first, Effect::nothing, argetrange},
      {"arscan", -4, Keys::first, Effect::nothing, arscan},
      {"arcount", 2, Keys::first, Effect::nothing, arcount},
      {"arlen", 2, Keys::first, Effect::nothing, arlen},
  };
}

}  // namespace rdbkit
