#include "lib/keyspace/commands/picking.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {
namespace {

// With repeats allowed, nothing else would bound the size of the reply.
constexpr std::int64_t max_repeated_picks = 1'000'000;

std::size_t random_index(Call& call, std::size_t first, std::size_t size) {
  return std::uniform_int_distribution<std::size_t>(first, size - 1)(call.session.random);
}

}  // namespace

// The start of a shuffle, with only the places that were swapped written down.
std::vector<std::size_t> pick_distinct(Call& call, std::size_t size, std::size_t count) {
  std::vector<std::size_t> picks;
  std::unordered_map<std::size_t, std::size_t> swapped;
  const auto at = [&](std::size_t place) -> std::size_t& {
    return swapped.try_emplace(place, place).first->second;
  };
  for (std::size_t place = 0; place < std::min(size, count); ++place) {
    picks.push_back(count >= size ? place
                                  : std::exchange(at(random_index(call, place, size)), std::size_t{at(place)}));
  }
  return picks;
}

RandomPick::RandomPick(Call& call, std::string_view with_word) : call_(call) {
  if (with_word.empty() && call.size() > 3) refuse_syntax();
  if (call.size() > 2) count_ = call.integer_at(2, -INT64_MAX, INT64_MAX);
  with_values_ = call.size() == 4 && call.is(3, with_word);
  if (call.size() > 3 && !with_values_) refuse_syntax();
  if (with_values_ && std::abs(count_.value_or(0)) > INT64_MAX / 2) refuse("value is out of range");
}

Reply RandomPick::reply(std::size_t size,
                        const std::function<std::pair<Reply, Reply>(std::size_t)>& element) const {
  if (!count_) return size == 0 ? Reply() : element(random_index(call_, 0, size)).first;
  if (size == 0) return array();
  if (*count_ < -max_repeated_picks)
    refuse(fmt::format("value is out of range, {} picks are the most", max_repeated_picks));
  std::vector<std::size_t> picks =
      pick_distinct(call_, size, static_cast<std::size_t>(std::max<std::int64_t>(*count_, 0)));
  while (std::ssize(picks) < -*count_) picks.push_back(random_index(call_, 0, size));
  std::vector<Reply> items;
  for (const std::size_t index : picks) {
    auto [name, value] = element(index);
    items.push_back(std::move(name));
    if (with_values_) items.push_back(std::move(value));
  }
  return array(std::move(items));
}

Scan::Scan(const Call& call, std::size_t cursor) : call_(call), cursor_(cursor) {
  const auto position = parse_integer<std::uint64_t>(call[cursor]);
  if (!position) refuse("invalid cursor");
  is_first_call_ = *position == 0;
}

void Scan::read_options(bool takes_type) {
  for (std::size_t index = cursor_ + 1; index < call_.size(); index += 2) {
    if (call_.is(index, "match", 1)) {
      pattern_ = call_[index + 1];
    } else if (takes_type && call_.is(index, "type", 1)) {
      type_ = lower_case(call_[index + 1]);
    } else if (!call_.is(index, "count", 1) || call_.integer_at(index + 1) < 1) {
      refuse_syntax();
    }
  }
}

bool Scan::wants(Element name) const {
  Element::Digits digits;
  return is_first_call_ && matches_glob(pattern_, name.text(digits));
}

bool Scan::wants(Type type) const { return !type_ || *type_ == name_of(type); }

Reply Scan::reply(std::vector<Reply> found) {
  Reply pair = array({bulk(Element(0))});
  pair.items.push_back(array(std::move(found)));
  return pair;
}

MultiPop::MultiPop(const Call& call, std::string_view front_word, std::string_view back_word)
    : keys_end(2 + call.count_at(1, 1, "numkeys should be greater than 0")) {
  from_back = call.is(keys_end, back_word);
  if (!from_back && !call.is(keys_end, front_word)) refuse_syntax();
  if (call.size() == keys_end + 1) return;
  if (!call.is(keys_end + 1, "count", 1)) refuse_syntax();
  count = call.count_at(keys_end + 2, 1, "count should be greater than 0");
  if (call.size() > keys_end + 3) refuse_syntax();
}

}  // namespace rdbkit
