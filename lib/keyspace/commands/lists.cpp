#include "lib/base/numbers.hpp"
#include "lib/keyspace/commands/picking.hpp"

namespace rdbkit {
namespace {

enum class End { left, right };

std::vector<Reply> items_in(const ListObject& list, Range range) {
  std::vector<Reply> items;
  list.for_each(range.first, range.count, [&](Element item) { items.push_back(bulk(item)); });
  return items;
}

std::vector<Reply> pop_from(ListObject& list, End end, std::size_t count) {
  count = std::min(count, list.size());
  const Range range{end == End::left ? 0 : list.size() - count, count};
  std::vector<Reply> items = items_in(list, range);
  if (end == End::right) std::reverse(items.begin(), items.end());
  list.erase(range.first, range.count);
  return items;
}

// A list that a server would not have, since it has no items, counts as missing.
ListObject* edit_list(Call& call, std::size_t key) {
  return call.size_of<ListObject>(key) == 0 ? nullptr : call.edit<ListObject>(key);
}

std::optional<std::size_t> index_at(const Call& call, std::size_t word, std::size_t size) {
  const std::int64_t index = call.integer_at(word);
  const Range range = Range::between(index, index, size);
  return range.count == 0 ? std::nullopt : std::optional(range.first);
}

std::vector<std::size_t> places_of(const ListObject& list, Element wanted, Range range) {
  std::vector<std::size_t> places;
  std::size_t place = range.first;
  list.for_each(range.first, range.count, [&](Element item) {
    if (same_text(item, wanted)) places.push_back(place);
    ++place;
  });
  return places;
}

// The first `maximum` from one end. It looks in ever longer stretches, since a queue has its match near that end.
std::vector<std::size_t> nearest_places_of(const ListObject& list, Element wanted, End end, std::size_t maximum) {
  std::vector<std::size_t> places;
  for (std::size_t seen = 0; seen < list.size() && places.size() < maximum;) {
    const std::size_t count = std::min(seen + 4, list.size() - seen);
    std::vector<std::size_t> more =
        places_of(list, wanted, {end == End::left ? seen : list.size() - seen - count, count});
    if (end == End::right) std::reverse(more.begin(), more.end());
    places.insert(places.end(), more.begin(), more.end());
    seen += count;
  }
  places.resize(std::min(places.size(), maximum));
  return places;
}

template <End Where>
Reply push(Call& call) {
  if (call.name().ends_with('x') && call.find<ListObject>(1) == nullptr) return integer(0);
  auto& list = call.edit_or_make<ListObject>(1);
  if (Where == End::left) {
    list.push_front(call.elements_from(2));
  } else {
    list.push_back(call.elements_from(2));
  }
  return integer(list.size());
}

template <End Where>
Reply pop(Call& call) {
  if (call.size() > 3) call.refuse_arity();
  const std::size_t count = call.size() == 3 ? call.count_at(2) : 1;
  ListObject* list = edit_list(call, 1);
  if (list == nullptr) return {};
  std::vector<Reply> items = pop_from(*list, Where, count);
  return call.size() == 3 ? array(std::move(items)) : std::move(items[0]);
}

Reply lmpop(Call& call) {
  const MultiPop pop(call, "left", "right");
  for (std::size_t key = 2; key < pop.keys_end; ++key) {
    if (ListObject* list = edit_list(call, key)) {
      return array({bulk(call[key]), array(pop_from(*list, pop.from_back ? End::right : End::left, pop.count))});
    }
  }
  return {};
}

Reply move_item(Call& call, End from, End to) {
  ListObject* source = edit_list(call, 1);
  if (source == nullptr) return {};
  auto& destination = call.edit_or_make<ListObject>(2);
  Reply item = std::move(pop_from(*source, from, 1)[0]);
  destination.insert(to == End::left ? 0 : destination.size(), std::string_view(item.text));
  return item;
}

Reply lmove(Call& call) {
  const auto end_at = [&](std::size_t index) {
    if (!call.is(index, "left") && !call.is(index, "right")) refuse_syntax();
    return call.is(index, "left") ? End::left : End::right;
  };
  return move_item(call, end_at(3), end_at(4));
}

Reply rpoplpush(Call& call) { return move_item(call, End::right, End::left); }

Reply llen(Call& call) { return integer(call.size_of<ListObject>(1)); }

Reply lindex(Call& call) {
  const auto* list = call.find<ListObject>(1);
  const std::optional<std::size_t> index = list == nullptr ? std::nullopt : index_at(call, 2, list->size());
  return index ? std::move(items_in(*list, {*index, 1})[0]) : Reply();
}

Range range_of(Call& call) {
  const std::int64_t start = call.integer_at(2);
  const std::int64_t stop = call.integer_at(3);
  return Range::between(start, stop, call.size_of<ListObject>(1));
}

Reply lrange(Call& call) {
  const Range range = range_of(call);
  return range.count == 0 ? array() : array(items_in(*call.find<ListObject>(1), range));
}

Reply ltrim(Call& call) {
  const Range kept = range_of(call);
  if (ListObject* list = edit_list(call, 1)) {
    list->erase(0, kept.first);
    list->erase(kept.count, SIZE_MAX);
  }
  return ok();
}

Reply lset(Call& call) {
  const auto* list = call.find<ListObject>(1);
  if (list == nullptr) refuse("no such key");
  const std::optional<std::size_t> index = index_at(call, 2, list->size());
  if (!index) refuse("index out of range");
  call.edit<ListObject>(1)->replace(*index, call[3]);
  return ok();
}

Reply linsert(Call& call) {
  if (!call.is(2, "before") && !call.is(2, "after")) refuse_syntax();
  const auto* list = call.find<ListObject>(1);
  if (list == nullptr) return integer(0);
  const std::vector<std::size_t> pivots = nearest_places_of(*list, call[3], End::left, 1);
  if (pivots.empty()) return integer(-1);
  call.edit<ListObject>(1)->insert(pivots[0] + (call.is(2, "after") ? 1 : 0), call[4]);
  return integer(list->size());
}

Reply lrem(Call& call) {
  const std::int64_t limit = call.integer_at(2);
  const auto* list = call.find<ListObject>(1);
  if (list == nullptr) return integer(0);
  const std::size_t maximum = magnitude_of(limit);
  std::vector<std::size_t> places =
      nearest_places_of(*list, call[3], limit < 0 ? End::right : End::left, maximum == 0 ? SIZE_MAX : maximum);
  if (places.empty()) return integer(0);

  ListObject& changing = *call.edit<ListObject>(1);
  std::sort(places.rbegin(), places.rend());
  // To erase by index takes a search each time, and to erase by a test takes one pass over the whole list.
  constexpr std::size_t max_searches = 16;
  if (places.size() <= max_searches) {
    for (const std::size_t place : places) changing.erase(place);
  } else {
    std::size_t index = 0;
    changing.erase_if([&](Element item) {
      const std::size_t place = index++;
      return place >= places.back() && place <= places.front() && same_text(item, call[3]);
    });
  }
  return integer(places.size());
}

Reply lpos(Call& call) {
  std::int64_t rank = 1;
  std::optional<std::size_t> count;
  std::size_t max_compared = 0;
  for (std::size_t index = 3; index < call.size(); index += 2) {
    if (call.is(index, "rank", 1)) {
      rank = call.integer_at(index + 1, -INT64_MAX, INT64_MAX);
      if (rank == 0) {
        refuse(
            "RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to "
            "start from the end of the list");
      }
    } else if (call.is(index, "count", 1)) {
      count = call.count_at(index + 1, 0, "COUNT can't be negative");
    } else if (call.is(index, "maxlen", 1)) {
      max_compared = call.count_at(index + 1, 0, "MAXLEN can't be negative");
    } else {
      refuse_syntax();
    }
  }
  std::vector<std::size_t> places;
  if (const auto* list = call.find<ListObject>(1)) {
    const std::size_t compared = max_compared == 0 ? list->size() : std::min(max_compared, list->size());
    places = places_of(*list, call[2], {rank < 0 ? list->size() - compared : 0, compared});
  }
  if (rank < 0) std::reverse(places.begin(), places.end());
  const std::size_t wanted = count == 0U ? SIZE_MAX : count.value_or(1);
  std::vector<Reply> found;
  for (auto index = static_cast<std::size_t>(std::abs(rank) - 1); index < places.size() && found.size() < wanted;
       ++index) {
    found.push_back(integer(places[index]));
  }
  return count ? array(std::move(found)) : found.empty() ? Reply() : found[0];
}

}  // namespace

std::vector<CommandSpec> list_commands() {
  return {
      {"lpush", -3, Keys::first, Effect::its_keys, push<End::left>},
      {"rpush", -3, Keys::first, Effect::its_keys, push<End::right>},
      {"lpushx", -3, Keys::first, Effect::its_keys, push<End::left>},
      {"rpushx", -3, Keys::first, Effect::its_keys, push<End::right>},
      {"lpop", -2, Keys::first, Effect::its_keys, pop<End::left>},
      {"rpop", -2, Keys::first, Effect::its_keys, pop<End::right>},
      {"lmpop", -4, Keys::counted, Effect::its_keys, lmpop},
      {"lmove", 5, Keys::first_two, Effect::its_keys, lmove},
      {"rpoplpush", 3, Keys::first_two, Effect::its_keys, rpoplpush},
      {"llen", 2, Keys::first, Effect::nothing, llen},
      {"lindex", 3, Keys::first, Effect::nothing, lindex},
      {"lrange", 4, Keys::first, Effect::nothing, lrange},
      {"ltrim", 4, Keys::first, Effect::its_keys, ltrim},
      {"lset", 4, Keys::first, Effect::its_keys, lset},
      {"linsert", 5, Keys::first, Effect::its_keys, linsert},
      {"lrem", 4, Keys::first, Effect::its_keys, lrem},
      {"lpos", -3, Keys::first, Effect::nothing, lpos},
  };
}

}  // namespace rdbkit
