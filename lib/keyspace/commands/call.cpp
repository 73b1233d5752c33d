#include "lib/keyspace/commands/call.hpp"

#include <cerrno>
#include <cmath>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// Unlike strtod(), a server takes no leading space, no NaN, and nothing that is too large or too small to hold.
template <typename Float, typename Parse>
Float to_float(std::string_view text, std::string_view why, Parse parse) {
  const std::string terminated(text);
  char* end = nullptr;
  errno = 0;
  const Float value = parse(terminated.c_str(), &end, c_locale());
  if (text.empty() || text.find_first_of(" \t\n\v\f\r") == 0 || end != terminated.c_str() + text.size() ||
      std::isnan(value) || (errno == ERANGE && (value == 0 || std::isinf(value)))) {
    refuse(why.empty() ? "value is not a valid float" : why);
  }
  return value;
}

}  // namespace

void refuse(std::string_view why) { throw Refusal{"ERR " + std::string(why)}; }
void refuse_syntax() { refuse("syntax error"); }
void refuse_type() { throw Refusal{"WRONGTYPE Operation against a key holding the wrong kind of value"}; }

void refuse_arity_of(std::string_view command) {
  refuse(fmt::format("wrong number of arguments for '{}' command", command));
}

Reply ok() { return status("OK"); }
Reply status(std::string_view text) { return {Reply::Kind::status, 0, std::string(text)}; }
Reply bulk(Element text) { return {Reply::Kind::string, 0, text.to_string()}; }
Reply bulk_or_null(const std::optional<std::string>& text) {
  return text ? bulk(std::string_view(*text)) : Reply();
}
Reply array(std::vector<Reply> items) { return {Reply::Kind::array, 0, "", std::move(items)}; }

void append(Reply& array, Reply item) { array.items.push_back(std::move(item)); }

void append(Reply& array, std::string_view name, Reply value) {
  append(array, bulk(name));
  append(array, std::move(value));
}

Range Range::between(std::int64_t start, std::int64_t stop, std::size_t size) {
  const auto length = static_cast<std::int64_t>(size);
  start = start < 0 ? std::max<std::int64_t>(start + length, 0) : start;
  stop = stop < 0 ? stop + length : std::min(stop, length - 1);
  if (start > stop) return {};
  return {static_cast<std::size_t>(start), static_cast<std::size_t>(stop - start + 1)};
}

std::int64_t to_integer(Element text, std::string_view why) {
  const std::optional<std::int64_t> number = canonical_integer(text);
  if (!number) refuse(why.empty() ? "value is not an integer or out of range" : why);
  return *number;
}

double to_double(std::string_view text, std::string_view why) {
  if (const double value = parse_short_decimal(text); value >= 0) return value;
  return to_float<double>(text, why, strtod_l);
}

long double to_long_double(std::string_view text, std::string_view why) {
  constexpr std::size_t longest = 5 * kib - 1;
  return to_float<long double>(text.size() <= longest ? text : "", why, strtold_l);
}

std::int64_t checked_sum(std::int64_t value, std::int64_t increment) {
  if (__builtin_add_overflow(value, increment, &value)) refuse("increment or decrement would overflow");
  return value;
}

std::string float_sum(long double value, long double increment) {
  value += increment;
  if (!std::isfinite(value)) refuse("increment would produce NaN or Infinity");
  std::array<char, 5 * kib> digits{};
  std::string text(digits.data(),
                   std::to_chars(digits.data(), &digits.back(), value, std::chars_format::fixed, 17).ptr);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "-0" ? "0" : text;
}

std::vector<Element> Call::elements_from(std::size_t first) const {
  std::vector<Element> elements;
  elements.reserve(size() - first);
  for (const std::string_view word : words_.subspan(first)) elements.emplace_back(word);
  return elements;
}

bool Call::take_flag(std::size_t index, Flags flags) const {
  for (const auto& [word, flag] : flags) {
    if (!is(index, word)) continue;
    *flag = true;
    return true;
  }
  return false;
}

std::int64_t Call::integer_at(std::size_t index, std::int64_t minimum, std::int64_t maximum,
                              std::string_view why) const {
  const std::int64_t number = to_integer((*this)[index], why);
  if (number >= minimum && number <= maximum) return number;
  refuse(why.empty() ? fmt::format("value is out of range, value must between {} and {}", minimum, maximum) : why);
}

std::size_t Call::count_at(std::size_t index, std::int64_t minimum, std::string_view why) const {
  return static_cast<std::size_t>(integer_at(index, minimum, INT64_MAX, why));
}

void Call::refuse_subcommand() const {
  refuse(fmt::format("unknown subcommand or wrong number of arguments for '{}'. Try {} HELP.", words_[1],
                     upper_case(words_[0])));
}

UnixMs Call::time_at(std::size_t index, std::int64_t unit_ms, UnixMs base) const {
  UnixMs time = integer_at(index);
  if (__builtin_mul_overflow(time, unit_ms, &time) || __builtin_add_overflow(time, base, &time)) refuse_time();
  if (base != 0) {
    ++session.relative_expiries;
    return store.expiry_for_lifetime(time);
  }
  if (unit_ms == 1 && looks_like_seconds(time) && time < store.horizon()) {
    session.slips.push_back(
        fmt::format("the expiry {} of {} looks like seconds; as milliseconds it is past, and the key is gone", time,
                    in_quotes(words_[1])));
  }
  return time;
}

void Call::refuse_time() const { refuse(fmt::format("invalid expire time in '{}' command", name_)); }

std::optional<std::string> Call::field_value(std::size_t field) {
  const auto* hash = find<HashObject>(1);
  return hash == nullptr ? std::nullopt : hash->find(words_[field]);
}

void Call::set_expiry(std::size_t key, std::optional<UnixMs> expires_at_ms) {
  if (expires_at_ms && has_come(*expires_at_ms)) {
    erase(key);
  } else {
    store.find_to_change(session.db, words_[key])->expires_at_ms = expires_at_ms;
  }
}

Reply Call::score(double value) const {
  DoubleText digits;
  return bulk(server_score_text(value, store.rules()->release.score_style(), digits));
}

}  // namespace rdbkit
