// The expiries of hash fields. Where Redis 8 and Valkey 9 take different options, both are taken.

#include "lib/keyspace/commands/expiry_options.hpp"

namespace rdbkit {
namespace {

// What the commands answer for each field.
constexpr int no_such_field = -2;
constexpr int no_field_expiry = -1;
constexpr int condition_not_met = 0;
constexpr int field_changed = 1;
constexpr int field_deleted = 2;

// FIELDS N FIELD..., among options that may stand before or after it. With a step of 2, each has a value.
template <typename TakeOption>
std::vector<std::size_t> field_places(const Call& call, std::size_t first, std::size_t step,
                                      const TakeOption& take_option) {
  std::vector<std::size_t> places;
  for (std::size_t index = first; index < call.size(); ++index) {
    if (places.empty() && call.is(index, "fields", 1)) {
      const std::size_t count = call.count_at(++index, 1, "Number of fields must be a positive integer");
      if (count > (call.size() - index - 1) / step)
        refuse("The `numfields` parameter must match the number of arguments");
      for (; places.size() < count; index += step) places.push_back(index + 1);
    } else if (!take_option(index)) {
      refuse("unknown argument: " + printable(call[index]));
    }
  }
  if (places.empty()) refuse("Mandatory argument FIELDS is missing or not at the right position");
  return places;
}

std::vector<std::size_t> field_places(const Call& call) {
  return field_places(call, 2, 1, [](std::size_t /*index*/) { return false; });
}

// For a field that is there.
std::optional<UnixMs> field_expiry(Call& call, std::size_t field) {
  return call.find<HashObject>(1)->expiry(call[field]);
}

int set_field_expiry(Call& call, std::size_t field, std::optional<UnixMs> time) {
  HashObject& hash = *call.edit<HashObject>(1);
  if (time && call.has_come(*time)) {
    hash.erase(call[field]);
    return field_deleted;
  }
  hash.set_expiry(call[field], time);
  return field_changed;
}

std::optional<UnixMs> checked_field_time(const Call& call, std::optional<UnixMs> time) {
  // Redis 7.4.0 took more than its successors do.
  const UnixMs latest = call.store.is_loading() ? latest_field_expiry : latest_field_expiry_in_commands;
  if (time && *time > latest && !call.store.rules()->release.is_valkey()) call.refuse_time();
  return time;
}

template <std::int64_t Unit, From Base>
Reply hexpire(Call& call) {
  if (call.integer_at(2) < 0) refuse("invalid expire time, must be >= 0");
  const UnixMs time = call.time_at(2, Unit, Base == From::now ? call.store.now() : 0);
  checked_field_time(call, time);
  ExpiryConditions conditions;
  const auto fields = field_places(call, 3, 1, [&](std::size_t index) { return conditions.take(call, index); });
  conditions.refuse_conflicts();

  Reply outcomes = array();
  for (const std::size_t field : fields) {
    int outcome = no_such_field;
    if (call.field_value(field))
      outcome = conditions.allow(field_expiry(call, field), time) ? set_field_expiry(call, field, time)
                                                                  : condition_not_met;
    append(outcomes, integer(outcome));
  }
  return outcomes;
}

Reply hpersist(Call& call) {
  Reply outcomes = array();
  for (const std::size_t field : field_places(call)) {
    int outcome = no_such_field;
    if (call.field_value(field))
      outcome = field_expiry(call, field) ? set_field_expiry(call, field, std::nullopt) : no_field_expiry;
    append(outcomes, integer(outcome));
  }
  return outcomes;
}

// Redis rounds up to whole seconds, and Valkey to the nearest.
template <std::int64_t Unit, From Base>
Reply field_time_to_live(Call& call) {
  const std::int64_t min_rounded_up = call.store.rules()->release.is_valkey() ? (Unit + 1) / 2 : 1;
  Reply times = array();
  for (const std::size_t field : field_places(call)) {
    if (!call.field_value(field)) {
      append(times, integer(no_such_field));
    } else if (const std::optional<UnixMs> time = field_expiry(call, field)) {
      const UnixMs left = Base == From::now ? call.store.lifetime_left(*time) : *time;
      append(times, integer(left / Unit + (left % Unit >= min_rounded_up ? 1 : 0)));
    } else {
      append(times, integer(no_field_expiry));
    }
  }
  return times;
}

Reply hgetex(Call& call) {
  ExpiryOption option(call, "persist");
  const auto fields = field_places(call, 2, 1, [&](std::size_t& index) { return option.take(index); });
  const std::optional<UnixMs> time = checked_field_time(call, option.time(0));
  Reply values = array();
  for (const std::size_t field : fields) {
    const std::optional<std::string> value = call.field_value(field);
    if (value && option.is_given()) set_field_expiry(call, field, time);
    append(values, bulk_or_null(value));
  }
  return values;
}

Reply hgetdel(Call& call) {
  Reply values = array();
  for (const std::size_t field : field_places(call)) {
    const std::optional<std::string> value = call.field_value(field);
    if (value) call.edit<HashObject>(1)->erase(call[field]);
    append(values, bulk_or_null(value));
  }
  return values;
}

Reply hsetex(Call& call) {
  ExpiryOption option(call, "keepttl");
  std::optional<bool> needs_key;
  std::optional<bool> needs_fields;
  const auto fields = field_places(call, 2, 2, [&](std::size_t& index) {
    if (!needs_key && (call.is(index, "nx") || call.is(index, "xx"))) {
      needs_key = call.is(index, "xx");
    } else if (!needs_fields && (call.is(index, "fnx") || call.is(index, "fxx"))) {
      needs_fields = call.is(index, "fxx");
    } else {
      return option.take(index);
    }
    return true;
  });
  const std::optional<UnixMs> time = checked_field_time(call, option.time(0));

  const bool has_key = call.find<HashObject>(1) != nullptr;
  if (needs_key && *needs_key != has_key) return integer(0);
  for (const std::size_t field : fields) {
    if (needs_fields && *needs_fields != call.field_value(field).has_value()) return integer(0);
  }
  for (const std::size_t field : fields) {
    call.edit_or_make<HashObject>(1).set(call[field], call[field + 1]);
    if (!option.is_plain()) set_field_expiry(call, field, time);
  }
  return integer(1);
}

}  // namespace

std::vector<CommandSpec> field_expiry_commands() {
  return {
      {"hexpire", -6, Keys::first, Effect::its_keys, hexpire<in_seconds, From::now>},
      {"hpexpire", -6, Keys::first, Effect::its_keys, hexpire<in_milliseconds, From::now>},
      {"hexpireat", -6, Keys::first, Effect::its_keys, hexpire<in_seconds, From::epoch>},
      {"hpexpireat", -6, Keys::first, Effect::its_keys, hexpire<in_milliseconds, From::epoch>},
      {"httl", -5, Keys::first, Effect::nothing, field_time_to_live<in_seconds, From::now>},
      {"hpttl", -5, Keys::first, Effect::nothing, field_time_to_live<in_milliseconds, From::now>},
      {"hexpiretime", -5, Keys::first, Effect::nothing, field_time_to_live<in_seconds, From::epoch>},
      {"hpexpiretime", -5, Keys::first, Effect::nothing, field_time_to_live<in_milliseconds, From::epoch>},
      {"hpersist", -5, Keys::first, Effect::its_keys, hpersist},
      {"hgetex", -5, Keys::first, Effect::its_keys, hgetex},
      {"hgetdel", -5, Keys::first, Effect::its_keys, hgetdel},
      {"hsetex", -6, Keys::first, Effect::its_keys, hsetex},
  };
}

}  // namespace rdbkit
