#include "lib/base/display.hpp"
#include "lib/keyspace/commands/expiry_options.hpp"

namespace rdbkit {
namespace {

template <std::int64_t Unit, From Base>
Reply expire(Call& call) {
  ExpiryConditions conditions;
  for (std::size_t index = 3; index < call.size(); ++index) {
    if (!conditions.take(call, index)) refuse("Unsupported option " + printable(call[index]));
  }
  conditions.refuse_conflicts();
  const UnixMs time = call.time_at(2, Unit, Base == From::now ? call.store.now() : 0);
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr || !conditions.allow(entry->expires_at_ms, time)) return integer(0);
  call.set_expiry(1, time);
  return integer(1);
}

template <std::int64_t Unit, From Base>
Reply time_to_live(Call& call) {
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr || !entry->expires_at_ms) return integer(entry == nullptr ? -2 : -1);
  const UnixMs left = Base == From::now ? call.store.lifetime_left(*entry->expires_at_ms) : *entry->expires_at_ms;
  return integer(left / Unit + (2 * (left % Unit) >= Unit ? 1 : 0));
}

Reply persist(Call& call) {
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr || !entry->expires_at_ms) return integer(0);
  call.set_expiry(1, std::nullopt);
  return integer(1);
}

}  // namespace

std::vector<CommandSpec> expiry_commands() {
  return {
      {"expire", -3, Keys::first, Effect::its_keys, expire<in_seconds, From::now>},
      {"pexpire", -3, Keys::first, Effect::its_keys, expire<in_milliseconds, From::now>},
      {"expireat", -3, Keys::first, Effect::its_keys, expire<in_seconds, From::epoch>},
      {"pexpireat", -3, Keys::first, Effect::its_keys, expire<in_milliseconds, From::epoch>},
      {"ttl", 2, Keys::first, Effect::nothing, time_to_live<in_seconds, From::now>},
      {"pttl", 2, Keys::first, Effect::nothing, time_to_live<in_milliseconds, From::now>},
      {"expiretime", 2, Keys::first, Effect::nothing, time_to_live<in_seconds, From::epoch>},
      {"pexpiretime", 2, Keys::first, Effect::nothing, time_to_live<in_milliseconds, From::epoch>},
      {"persist", 2, Keys::first, Effect::its_keys, persist},
  };
}

}  // namespace rdbkit
