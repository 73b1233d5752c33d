#include <cmath>

#include "lib/keyspace/commands/picking.hpp"

namespace rdbkit {
namespace {

// A new value takes the field's expiry away, as on a server. An increment does not.
Reply hset(Call& call) {
  if (call.size() % 2 != 0) call.refuse_arity();
  auto& hash = call.edit_or_make<HashObject>(1);
  std::size_t added = 0;
  for (std::size_t field = 2; field < call.size(); field += 2) {
    added += hash.set(call[field], call[field + 1]) ? 1U : 0U;
    hash.set_expiry(call[field], std::nullopt);
  }
  return call.name() == "hmset" ? ok() : integer(added);
}

Reply hsetnx(Call& call) { return call.field_value(2) ? integer(0) : hset(call); }
Reply hget(Call& call) { return bulk_or_null(call.field_value(2)); }
Reply hexists(Call& call) { return integer(call.field_value(2).has_value()); }
Reply hstrlen(Call& call) { return integer(call.field_value(2).value_or("").size()); }
Reply hlen(Call& call) { return integer(call.size_of<HashObject>(1)); }

Reply hmget(Call& call) {
  std::vector<Reply> values;
  for (std::size_t field = 2; field < call.size(); ++field) values.push_back(bulk_or_null(call.field_value(field)));
  return array(std::move(values));
}

Reply hdel(Call& call) {
  std::size_t deleted = 0;
  for (std::size_t field = 2; field < call.size(); ++field) {
    if (call.field_value(field) && call.edit<HashObject>(1)->erase(call[field])) ++deleted;
  }
  return integer(deleted);
}

template <bool WithFields, bool WithValues>
Reply list_all(Call& call) {
  std::vector<Reply> items;
  if (const auto* hash = call.find<HashObject>(1)) {
    hash->for_each(0, SIZE_MAX, [&](Element field, Element value) {
      if (WithFields) items.push_back(bulk(field));
      if (WithValues) items.push_back(bulk(value));
    });
  }
  return array(std::move(items));
}

Reply hincrby(Call& call) {
  const std::int64_t amount = call.integer_at(3);
  const std::string old = call.field_value(2).value_or("0");
  const std::int64_t sum = checked_sum(to_integer(std::string_view(old), "hash value is not an integer"), amount);
  call.edit_or_make<HashObject>(1).set(call[2], std::to_string(sum));
  return integer(sum);
}

Reply hincrbyfloat(Call& call) {
  const long double amount = to_long_double(call[3]);
  if (std::isinf(amount)) refuse("value is NaN or Infinity");
  const std::string sum =
      float_sum(to_long_double(call.field_value(2).value_or("0"), "hash value is not a float"), amount);
  call.edit_or_make<HashObject>(1).set(call[2], sum);
  return bulk(std::string_view(sum));
}

Reply hrandfield(Call& call) {
  const RandomPick pick(call, "withvalues");
  return pick.reply(call.size_of<HashObject>(1), [&](std::size_t index) {
    std::pair<Reply, Reply> picked;
    call.find<HashObject>(1)->for_each(index, 1, [&](Element field, Element value) {
      picked = {bulk(field), bulk(value)};
    });
    return picked;
  });
}

Reply hscan(Call& call) {
  Scan scan(call, 2);
  std::vector<Reply> found;
  if (const auto* hash = call.find<HashObject>(1)) {
    scan.read_options(false);
    hash->for_each(0, SIZE_MAX, [&](Element field, Element value) {
      if (scan.wants(field)) found.insert(found.end(), {bulk(field), bulk(value)});
    });
  }
  return Scan::reply(std::move(found));
}

}  // namespace

std::vector<CommandSpec> hash_commands() {
  return {
      {"hset", -4, Keys::first, Effect::its_keys, hset},
      {"hmset", -4, Keys::first, Effect::its_keys, hset},
      {"hsetnx", 4, Keys::first, Effect::its_keys, hsetnx},
      {"hget", 3, Keys::first, Effect::nothing, hget},
      {"hmget", -3, Keys::first, Effect::nothing, hmget},
      {"hexists", 3, Keys::first, Effect::nothing, hexists},
      {"hstrlen", 3, Keys::first, Effect::nothing, hstrlen},
      {"hlen", 2, Keys::first, Effect::nothing, hlen},
      {"hdel", -3, Keys::first, Effect::its_keys, hdel},
      {"hkeys", 2, Keys::first, Effect::nothing, list_all<true, false>},
      {"hvals", 2, Keys::first, Effect::nothing, list_all<false, true>},
      {"hgetall", 2, Keys::first, Effect::nothing, list_all<true, true>},
      {"hincrby", 4, Keys::first, Effect::its_keys, hincrby},
      {"hincrbyfloat", 4, Keys::first, Effect::its_keys, hincrbyfloat},
      {"hrandfield", -2, Keys::first, Effect::nothing, hrandfield},
      {"hscan", -3, Keys::first, Effect::nothing, hscan},
  };
}

}  // namespace rdbkit
