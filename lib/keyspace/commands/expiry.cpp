#include "base/display.hpp"
#include "keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

constexpr std::int64_t seconds = 1000;
constexpr std::int64_t milliseconds = 1;
enum class From { now, epoch };

struct Conditions {
  explicit Conditions(const Call& call) {
    for (std::size_t index = 3; index < call.size(); ++index) {
      bool* flag = call.is(index, "nx")   ? &nx
                   : call.is(index, "xx") ? &xx
                   : call.is(index, "gt") ? &gt
                   : call.is(index, "lt") ? &lt
                                          : nullptr;
      if (flag == nullptr) refuse("Unsupported option " + printable(call[index]));
      *flag = true;
    }
    if (nx && (xx || gt || lt)) refuse("NX and XX, GT or LT options at the same time are not compatible");
    if (gt && lt) refuse("GT and LT options at the same time are not compatible");
  }

  // No expiry counts as the latest of all.
  bool allow(std::optional<UnixMs> current, UnixMs time) const {
    return current ? !nx && !(gt && time <= *current) && !(lt && time >= *current) : !xx && !gt;
  }

  bool nx = false;
  bool xx = false;
  bool gt = false;
  bool lt = false;
};

template <std::int64_t Unit, From Base>
Reply expire(Call& call) {
  const Conditions conditions(call);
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
  const UnixMs left = *entry->expires_at_ms - (Base == From::now ? call.store.now() : 0);
  return integer(left / Unit + (2 * (left % Unit) >= Unit ? 1 : 0));
}

Reply persist(Call& call) {
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr || !entry->expires_at_ms) return integer(0);
  call.set_expiry(1, std::nullopt);
  return integer(1);
}

}  // namespace

CommandTable expiry_commands() {
  static constexpr auto table = std::to_array<CommandSpec>({
      {"expire", -3, 1, expire<seconds, From::now>},
      {"pexpire", -3, 1, expire<milliseconds, From::now>},
      {"expireat", -3, 1, expire<seconds, From::epoch>},
      {"pexpireat", -3, 1, expire<milliseconds, From::epoch>},
      {"ttl", 2, 1, time_to_live<seconds, From::now>},
      {"pttl", 2, 1, time_to_live<milliseconds, From::now>},
      {"expiretime", 2, 1, time_to_live<seconds, From::epoch>},
      {"pexpiretime", 2, 1, time_to_live<milliseconds, From::epoch>},
      {"persist", 2, 1, persist},
  });
  return table;
}

}  // namespace rdbkit
