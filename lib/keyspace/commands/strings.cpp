
#include "lib/base/digest.hpp"
#include "lib/keyspace/commands/expiry_options.hpp"
#include "lib/keyspace/commands/string_values.hpp"

namespace rdbkit {
namespace {

// The server that wrote an AOF may have had a higher limit, and its loader has none.
void check_length(const Call& call, std::uint64_t size) {
  if (size > (call.store.is_loading() ? longest_string : longest_value))
    refuse("string exceeds maximum allowed size (proto-max-bulk-len)");
}

void put_string(Call& call, std::size_t key, Element value, std::optional<UnixMs> expiry = std::nullopt) {
  call.put(key, StringObject(call.store.rules(), value), expiry);
}

Reply get(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return string == nullptr ? Reply() : bulk(string->value());
}

std::string digest_text(const StringObject& string) {
  Element::Digits digits;
  return fmt::format("{:016x}", lasting_hash(string.value().text(digits)));
}

Reply digest(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return string == nullptr ? Reply() : bulk(digest_text(*string));
}

bool is_comparison(const Call& call, std::size_t index) {
  return call.is(index, "ifeq", 1) || call.is(index, "ifne", 1) || call.is(index, "ifdeq", 1) ||
         call.is(index, "ifdne", 1);
}

// For the comparison at `index`, of the key with the word after it.
bool passes_comparison(Call& call, std::size_t index) {
  const bool wants_equal = call.is(index, "ifeq") || call.is(index, "ifdeq");
  const auto* string = call.find<StringObject>(1);
  if (string == nullptr) return !wants_equal;
  const std::string_view other = call[index + 1];
  if (call.is(index, "ifeq") || call.is(index, "ifne")) return same_text(string->value(), other) == wants_equal;
  if (other.size() != 16) refuse("must be exactly 16 hexadecimal characters");
  return is_word(other, digest_text(*string)) == wants_equal;
}

// What follows the values of SET and MSETEX.
struct SetOptions {
  SetOptions(const Call& call, std::size_t first) : expiry(call, "keepttl") {
    const bool has_one_key = call.name() == "set";
    for (std::size_t index = first; index < call.size(); ++index) {
      if (expiry.take(index)) continue;
      if (call.is(index, "nx") && !only_if_there && !comparison) {
        only_if_new = true;
      } else if (call.is(index, "xx") && !only_if_new && !comparison) {
        only_if_there = true;
      } else if (has_one_key && call.is(index, "get")) {
        wants_old = true;
      } else if (has_one_key && is_comparison(call, index) && !only_if_new && !only_if_there && !comparison) {
        comparison = index++;
      } else {
        refuse_syntax();
      }
    }
    time = expiry.time();
  }

  bool allow(Call& call, std::size_t key) const {
    if (comparison) return passes_comparison(call, *comparison);
    return !(only_if_new || only_if_there) || (call.entry(key) != nullptr) == only_if_there;
  }

  // The value is the word after the key.
  void put(Call& call, std::size_t key) const {
    const KeyEntry* old = expiry.is_plain() ? call.entry(key) : nullptr;
    put_string(call, key, call[key + 1], old != nullptr ? old->expires_at_ms : time);
  }

  ExpiryOption expiry;
  std::optional<UnixMs> time;
  bool only_if_new = false;
  bool only_if_there = false;
  bool wants_old = false;
  std::optional<std::size_t> comparison;
};

Reply set(Call& call) {
  const SetOptions options(call, 3);
  Reply old = options.wants_old ? get(call) : Reply();
  if (!options.allow(call, 1)) return old;
  options.put(call, 1);
  return options.wants_old ? old : ok();
}

Reply msetex(Call& call) {
  const auto count = static_cast<std::size_t>(call.integer_at(1, 1, INT32_MAX, "invalid numkeys value"));
  const std::size_t end = 2 + 2 * count;
  if (end > call.size()) refuse("wrong number of key-value pairs");
  const SetOptions options(call, end);
  for (std::size_t key = 2; key < end; key += 2) {
    if (!options.allow(call, key)) return integer(0);
  }
  for (std::size_t key = 2; key < end; key += 2) options.put(call, key);
  return integer(1);
}

Reply delex(Call& call) {
  if (call.size() == 2) return integer(call.erase(1));
  if (call.size() != 4) call.refuse_arity();
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr) return integer(0);
  if (entry->current_type() != Type::string) refuse("Key should be of string type if conditions are specified");
  if (!is_comparison(call, 2)) refuse("Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE");
  return integer(passes_comparison(call, 2) && call.erase(1));
}

Reply delifeq(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return integer(string != nullptr && same_text(string->value(), call[2]) && call.erase(1));
}

template <std::int64_t UnitMs>
Reply setex(Call& call) {
  if (call.integer_at(2) <= 0) call.refuse_time();
  put_string(call, 1, call[3], call.time_at(2, UnitMs, call.store.now()));
  return ok();
}

Reply getset(Call& call) {
  Reply old = get(call);
  put_string(call, 1, call[2]);
  return old;
}

Reply getdel(Call& call) {
  Reply old = get(call);
  call.erase(1);
  return old;
}

Reply getex(Call& call) {
  ExpiryOption option(call, "persist");
  for (std::size_t index = 2; index < call.size(); ++index) {
    if (!option.take(index)) refuse_syntax();
  }
  Reply value = get(call);
  if (value.kind != Reply::Kind::null && option.is_given()) call.set_expiry(1, option.time());
  return value;
}

Reply mget(Call& call) {
  std::vector<Reply> values;
  for (std::size_t key = 1; key < call.size(); ++key) {
    const KeyEntry* entry = call.entry(key);
    const bool is_string = entry != nullptr && entry->current_type() == Type::string;
    values.push_back(is_string ? bulk(call.find<StringObject>(key)->value()) : Reply());
  }
  return array(std::move(values));
}

Reply mset(Call& call) {
  if (call.size() % 2 == 0) call.refuse_arity();
  const bool only_if_new = call.name().ends_with("nx");
  for (std::size_t key = 1; only_if_new && key < call.size(); key += 2) {
    if (call.entry(key) != nullptr) return integer(0);
  }
  for (std::size_t key = 1; key < call.size(); key += 2) put_string(call, key, call[key + 1]);
  return only_if_new ? integer(1) : ok();
}

Reply strlen(Call& call) {
  const auto* string = call.find<StringObject>(1);
  return integer(string == nullptr ? 0 : text_size(string->value()));
}

Reply append_text(Call& call) {
  if (auto* string = call.edit<StringObject>(1)) {
    check_length(call, text_size(string->value()) + call[2].size());
    string->edit().append(call[2]);
  } else {
    put_string(call, 1, call[2]);
  }
  return strlen(call);
}

Reply getrange(Call& call) {
  const std::int64_t start = call.integer_at(2);
  const std::int64_t stop = call.integer_at(3);
  Element::Digits digits;
  const std::string_view text = text_of(call.find<StringObject>(1), digits);
  const Range range = string_range(start, stop, text.size());
  return bulk(text.substr(range.first, range.count));
}

Reply setrange(Call& call) {
  if (call.integer_at(2) < 0) refuse("offset is out of range");
  Reply length = strlen(call);
  if (call[3].empty()) return length;
  const std::size_t offset = call.count_at(2);
  check_length(call, offset + call[3].size());
  return integer(edit_at_least(call, offset + call[3].size()).replace(offset, call[3].size(), call[3]).size());
}

Reply increment(Call& call) {
  const std::int64_t amount = call.size() > 2 ? call.integer_at(2) : 1;
  const bool downwards = call.name().starts_with("decr");
  if (downwards && amount == INT64_MIN) refuse("decrement would overflow");
  const auto* string = call.find<StringObject>(1);
  const std::int64_t sum =
      checked_sum(string == nullptr ? 0 : to_integer(string->value()), downwards ? -amount : amount);
  edit_or_make_string(call) = StringObject(call.store.rules(), Element(sum));
  return integer(sum);
}

Reply incrbyfloat(Call& call) {
  const auto* string = call.find<StringObject>(1);
  const long double value = string == nullptr ? 0 : to_long_double(string->value().to_string());
  const std::string sum = float_sum(value, to_long_double(call[2]));
  edit_or_make_string(call) = StringObject::of_text(call.store.rules(), sum);
  return bulk(std::string_view(sum));
}

}  // namespace

std::vector<CommandSpec> string_commands() {
  return {
      {"get", 2, Keys::first, Effect::nothing, get},
      {"set", -3, Keys::first, Effect::its_keys, set},
      {"setnx", 3, Keys::first, Effect::its_keys, mset},
      {"setex", 4, Keys::first, Effect::its_keys, setex<in_seconds>},
      {"psetex", 4, Keys::first, Effect::its_keys, setex<in_milliseconds>},
      {"getset", 3, Keys::first, Effect::its_keys, getset},
      {"getdel", 2, Keys::first, Effect::its_keys, getdel},
      {"getex", -2, Keys::first, Effect::its_keys, getex},
      {"mget", -2, Keys::all, Effect::nothing, mget},
      {"mset", -3, Keys::pairs, Effect::each_key, mset},
      {"msetnx", -3, Keys::pairs, Effect::its_keys, mset},
      {"strlen", 2, Keys::first, Effect::nothing, strlen},
      {"append", 3, Keys::first, Effect::its_keys, append_text},
      {"getrange", 4, Keys::first, Effect::nothing, getrange},
      {"setrange", 4, Keys::first, Effect::its_keys, setrange},
      {"incr", 2, Keys::first, Effect::its_keys, increment},
      {"decr", 2, Keys::first, Effect::its_keys, increment},
      {"incrby", 3, Keys::first, Effect::its_keys, increment},
      {"decrby", 3, Keys::first, Effect::its_keys, increment},
      {"incrbyfloat", 3, Keys::first, Effect::its_keys, incrbyfloat},
      {"msetex", -4, Keys::counted_pairs, Effect::its_keys, msetex},
      {"delex", -2, Keys::first, Effect::its_keys, delex},
      {"delifeq", 3, Keys::first, Effect::its_keys, delifeq},
      {"digest", 2, Keys::first, Effect::nothing, digest},
  };
}

}  // namespace rdbkit
