#include "lib/keyspace/commands/picking.hpp"

namespace rdbkit {
namespace {

using Sets = std::vector<const SetObject*>;  // Null for a key that is missing.

bool has(const SetObject* set, Element member) { return set != nullptr && set->contains(member); }
std::size_t size_of(const SetObject* set) { return set == nullptr ? 0 : set->size(); }

void for_each_member(const SetObject* set, const std::function<void(Element)>& visit) {
  if (set != nullptr) set->for_each(0, SIZE_MAX, visit);
}

Reply members_of(const SetObject* set) {
  std::vector<Reply> members;
  for_each_member(set, [&](Element member) { members.push_back(bulk(member)); });
  return array(std::move(members));
}

Reply member_at(const SetObject& set, std::size_t index) {
  Reply picked;
  set.for_each(index, 1, [&](Element member) { picked = bulk(member); });
  return picked;
}

Reply sadd(Call& call) { return integer(call.edit_or_make<SetObject>(1).add(call.elements_from(2))); }
Reply scard(Call& call) { return integer(call.size_of<SetObject>(1)); }
Reply smembers(Call& call) { return members_of(call.find<SetObject>(1)); }
Reply sismember(Call& call) { return integer(has(call.find<SetObject>(1), call[2])); }

Reply smismember(Call& call) {
  std::vector<Reply> answers;
  for (const Element member : call.elements_from(2))
    answers.push_back(integer(has(call.find<SetObject>(1), member)));
  return array(std::move(answers));
}

Reply srem(Call& call) {
  std::size_t removed = 0;
  for (const Element member : call.elements_from(2)) {
    if (has(call.find<SetObject>(1), member) && call.edit<SetObject>(1)->erase(member)) ++removed;
  }
  return integer(removed);
}

Reply smove(Call& call) {
  const auto* source = call.find<SetObject>(1);
  if (source == nullptr) return integer(0);
  const auto* destination = call.find<SetObject>(2);
  if (source == destination || !source->contains(call[3])) return integer(source->contains(call[3]));
  call.edit<SetObject>(1)->erase(call[3]);
  call.edit_or_make<SetObject>(2).add(call[3]);
  return integer(1);
}

Reply spop(Call& call) {
  if (call.size() > 3) refuse_syntax();
  const std::size_t count = call.size() == 3 ? call.count_at(2) : 1;
  const auto* set = call.find<SetObject>(1);
  std::vector<Reply> members;
  for (const std::size_t index : pick_distinct(call, size_of(set), count))
    members.push_back(member_at(*set, index));
  for (const Reply& member : members) call.edit<SetObject>(1)->erase(std::string_view(member.text));
  return call.size() == 3 ? array(std::move(members)) : members.empty() ? Reply() : members[0];
}

Reply srandmember(Call& call) {
  const RandomPick pick(call, "");
  return pick.reply(call.size_of<SetObject>(1), [&](std::size_t index) {
    return std::pair(member_at(*call.find<SetObject>(1), index), Reply());
  });
}

Reply sscan(Call& call) {
  Scan scan(call, 2);
  const auto* set = call.find<SetObject>(1);
  if (set != nullptr) scan.read_options(false);
  std::vector<Reply> found;
  for_each_member(set, [&](Element member) {
    if (scan.wants(member)) found.push_back(bulk(member));
  });
  return Scan::reply(std::move(found));
}

Sets sets_in(Call& call, std::size_t first, std::size_t end) {
  Sets sets;
  for (std::size_t key = first; key < end; ++key) sets.push_back(call.find<SetObject>(key));
  return sets;
}

void intersect(const Sets& sets, SetObject& result) {
  const auto by_size = [](const SetObject* left, const SetObject* right) { return size_of(left) < size_of(right); };
  for_each_member(*std::min_element(sets.begin(), sets.end(), by_size), [&](Element member) {
    if (std::all_of(sets.begin(), sets.end(), [&](const SetObject* set) { return has(set, member); }))
      result.add(member);
  });
}

void unite(const Sets& sets, SetObject& result) {
  for (const SetObject* set : sets) for_each_member(set, [&](Element member) { result.add(member); });
}

// A server either tests each member of the first set, or copies that set and takes the others away, whichever it
// expects to be less work. The encoding of the result shows which.
void subtract(const Sets& sets, SetObject& result) {
  const std::span others = std::span(sets).subspan(1);
  std::size_t work_of_testing = 0;
  std::size_t work_of_copying = 0;
  for (const SetObject* set : sets) {
    work_of_testing += set == nullptr ? 0 : size_of(sets[0]);
    work_of_copying += size_of(set);
  }
  const bool copies = work_of_testing / 2 > work_of_copying;
  for_each_member(sets[0], [&](Element member) {
    const auto has_member = [&](const SetObject* set) { return has(set, member); };
    if (copies || std::none_of(others.begin(), others.end(), has_member)) result.add(member);
  });
  if (!copies) return;
  for (const SetObject* set : others) for_each_member(set, [&](Element member) { result.erase(member); });
}

template <void (*Combine)(const Sets&, SetObject&)>
Reply combine(Call& call) {
  const bool stores = call.name().ends_with("store");
  SetObject result(call.store.rules());
  Combine(sets_in(call, stores ? 2 : 1, call.size()), result);
  if (!stores) return members_of(&result);
  return integer(call.put(1, std::move(result)).size());
}

Reply sintercard(Call& call) {
  const std::size_t keys = call.count_at(1, 1, "numkeys should be greater than 0");
  if (keys > call.size() - 2) refuse("Number of keys can't be greater than number of args");
  std::size_t limit = 0;
  for (std::size_t index = 2 + keys; index < call.size(); index += 2) {
    if (!call.is(index, "limit", 1)) refuse_syntax();
    limit = call.count_at(index + 1, 0, "LIMIT can't be negative");
  }
  SetObject result(call.store.rules());
  intersect(sets_in(call, 2, 2 + keys), result);
  return integer(limit == 0 ? result.size() : std::min(limit, result.size()));
}

}  // namespace

std::vector<CommandSpec> set_commands() {
  return {
      {"sadd", -3, Keys::first, Effect::its_keys, sadd},
      {"srem", -3, Keys::first, Effect::its_keys, srem},
      {"scard", 2, Keys::first, Effect::nothing, scard},
      {"smembers", 2, Keys::first, Effect::nothing, smembers},
      {"sismember", 3, Keys::first, Effect::nothing, sismember},
      {"smismember", -3, Keys::first, Effect::nothing, smismember},
      {"smove", 4, Keys::first_two, Effect::its_keys, smove},
      {"spop", -2, Keys::first, Effect::its_keys, spop},
      {"srandmember", -2, Keys::first, Effect::nothing, srandmember},
      {"sscan", -3, Keys::first, Effect::nothing, sscan},
      {"sinter", -2, Keys::all, Effect::nothing, combine<intersect>},
      {"sunion", -2, Keys::all, Effect::nothing, combine<unite>},
      {"sdiff", -2, Keys::all, Effect::nothing, combine<subtract>},
      {"sinterstore", -3, Keys::all, Effect::its_keys, combine<intersect>},
      {"sunionstore", -3, Keys::all, Effect::its_keys, combine<unite>},
      {"sdiffstore", -3, Keys::all, Effect::its_keys, combine<subtract>},
      {"sintercard", -3, Keys::counted, Effect::nothing, sintercard},
  };
}

}  // namespace rdbkit
