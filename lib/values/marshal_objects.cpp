#include "lib/values/marshal_objects.hpp"

#include <cmath>

#include <fmt/core.h>

#include "lib/values/binary_numbers.hpp"
#include "lib/values/moment.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

constexpr std::int64_t julian_day_of_1970 = 2'440'588;
constexpr std::int64_t first_gregorian_day = 2'299'161;  // Before it Ruby counts by the Julian calendar.
constexpr int first_ruby_year = 1900;

// Two little-endian words, in UTC:   1:1 is_utc:1 year-1900:16 month-1:4 day:5 hour:5   minute:6 second:6 microsecond:20
void finish_ruby_time(Walk& walk, NodeId object, NodeId state, NodeId extras) {
  const std::string_view bytes = walk[state].text;
  if (!walk[state].is_string() || bytes.size() != 8) return;
  const auto high = load<std::uint32_t>(bytes.data());
  const auto low = load<std::uint32_t>(&bytes[4]);
  const auto bits = [](std::uint32_t word, int shift, int count) {
    return static_cast<int>(word >> shift & ((1U << count) - 1));
  };
  const CivilTime utc{first_ruby_year + bits(high, 14, 16),
                      1 + bits(high, 10, 4),
                      bits(high, 5, 5),
                      bits(high, 0, 5),
                      bits(low, 26, 6),
                      bits(low, 20, 6)};
  const std::optional<std::int64_t> seconds = utc.seconds_since_1970();
  if (!seconds || bits(high, 31, 1) == 0) return;
  const std::int64_t offset_s = walk.small_integer_in(walk.find_member(extras, "offset"));
  // The nanoseconds beyond those are a fraction.
  const std::uint64_t dividend = magnitude_of(walk.small_integer_in(walk.find_member(extras, "nano_num")));
  const std::uint64_t divisor = magnitude_of(walk.small_integer_in(walk.find_member(extras, "nano_den")));
  const std::uint64_t nanos = 1000 * std::uint64_t{low & 0xFFFFF} + (divisor > 0 ? dividend / divisor : 0);
  const std::optional<Moment> moment = Moment::of_utc(*seconds, nanos, offset_s);
  if (!moment) return;
  for (const std::string_view name : {"offset", "zone", "nano_num", "nano_den", "submicro"})
    walk.set_role(walk.find_member(extras, name), Node::Role::syntax);
  walk.reinterpret(object, state, Node::Kind::datetime, walk.keep(moment->datetime_text()), MarshalStorage::time);
}

// [era, Julian day, second of the day, nanoseconds, offset, day of the calendar's reform], in UTC.
void finish_ruby_date(Walk& walk, NodeId object, NodeId state, bool has_time) {
  const std::array<NodeId, 8> parts = walk.first_children(state);
  if (parts[5] == no_node || walk[parts[0]].text != "0" || walk.small_integer_in(parts[1]) < first_gregorian_day)
    return;
  const std::int64_t seconds =
      (walk.small_integer_in(parts[1]) - julian_day_of_1970) * seconds_in_day + walk.small_integer_in(parts[2]);
  const std::optional<Moment> moment =
      Moment::of_utc(seconds, magnitude_of(walk.small_integer_in(parts[3])), walk.small_integer_in(parts[4]));
  if (!moment) return;
  walk.set_role(state, Node::Role::syntax);
  const Node::Kind kind = has_time ? Node::Kind::datetime : Node::Kind::date;
  const std::string_view text = walk.keep(has_time ? moment->datetime_text() : moment->date_text());
  walk.reinterpret(object, parts[1], kind, text, MarshalStorage::julian_day);
  if (has_time) walk.reinterpret(walk.add(kind), parts[2], kind, text, MarshalStorage::second_of_day);
}

// "18:0.33359e4" is 3335.9, after the number of digits to make room for.
void finish_ruby_decimal(Walk& walk, NodeId object, NodeId state) {
  constexpr int max_zeros = 30;
  std::string_view dumped = walk[state].text;
  if (walk[state].kind != Node::Kind::text || !walk.spend(dumped.size())) return;
  dumped.remove_prefix(dumped.find(':') + 1);
  const std::size_t point = dumped.find("0.");
  const std::size_t letter = dumped.find_first_of("eE");
  std::string text(dumped);
  const auto exponent = point <= 1 && letter != std::string_view::npos && letter > point
                            ? parse_integer<int>(dumped.substr(letter + 1))
                            : std::nullopt;
  if (exponent && *exponent >= -max_zeros && *exponent <= max_zeros) {
    std::string digits(dumped.substr(point + 2, letter - point - 2));
    if (*exponent <= 0) digits.insert(0, static_cast<std::size_t>(1 - *exponent), '0');
    const auto whole_digits = static_cast<std::size_t>(std::max(*exponent, 1));
    digits.resize(std::max(digits.size(), whole_digits + 1), '0');
    text = std::string(dumped.substr(0, point)) + digits.insert(whole_digits, ".");
  }
  walk.reinterpret(object, state, Node::Kind::decimal, walk.keep(text), MarshalStorage::decimal);
}

void finish_ruby_set(Walk& walk, NodeId object, NodeId state) {
  const NodeId members = walk.find_member(state, "@hash");
  if (walk[members].kind != Node::Kind::map) return;
  walk[object] = {.kind = Node::Kind::set};
  for (NodeId key = walk[members].first; key != no_node && walk.ok(); key = walk[walk[key].next].next)
    walk.append(object, walk.add_reference(key));
}

// Up to Rails 6.1 it has run out at @created_at + @expires_in, which must stay in the future if that is.
void finish_rails_entry(Walk& walk, NodeId state) {
  const NodeId lifetime = walk.find_member(state, "@expires_in");
  const NodeId start = walk.find_member(state, "@created_at");
  if (walk[lifetime].kind != Node::Kind::real || walk[start].kind != Node::Kind::real) return;
  const double end = parse_double(walk[start].text).value_or(0) + parse_double(walk[lifetime].text).value_or(0);
  if (!(end > 0 && end < INT32_MAX)) return;
  walk.set_role(start, Node::Role::syntax);
  const std::string_view text = walk.keep(fmt::format("{:.0f}", end));
  walk.reinterpret(walk.add(Node::Kind::integer), lifetime, Node::Kind::integer, text, MarshalStorage::lifetime);
}

// marshal.cpp has the layout.
void append_marshal_long(std::string& out, std::int64_t number) {
  constexpr std::int64_t shift = 5;
  if (number > -124 && number < 123) {
    out += static_cast<char>(number == 0 ? 0 : number + (number > 0 ? shift : -shift));
    return;
  }
  const auto width =
      static_cast<int>(std::bit_width(static_cast<std::uint64_t>(number < 0 ? ~number : number)) + 7) / 8;
  out += static_cast<char>(number < 0 ? -width : width);
  append_little(out, static_cast<std::uint64_t>(number), static_cast<std::size_t>(width));
}

bool append_marshal_sized(std::string& out, std::string_view bytes) {
  append_marshal_long(out, std::ssize(bytes));
  out += bytes;
  return true;
}

// A long one is an object, which has a number that later references count. So each must stay what it is.
bool append_marshal_integer(std::string& out, const Node& leaf, std::string_view text) {
  if (leaf.stored[0] == 'i') {
    const std::optional<std::int32_t> number = parse_integer<std::int32_t>(text);
    if (number) append_marshal_long(out += 'i', *number);
    return number.has_value();
  }
  std::optional<std::string> magnitude = magnitude_of_decimal(text);
  if (!magnitude) return false;
  magnitude->resize(magnitude->size() + magnitude->size() % 2);
  append_marshal_long(out += text.starts_with('-') ? "l-" : "l+", std::ssize(*magnitude) / 2);
  out += *magnitude;
  return true;
}

bool append_marshal_moment(std::string& out, const Node& leaf, std::string_view text) {
  const std::optional<Moment> moment = Moment::parse(text);
  if (!moment) return false;
  const std::int64_t seconds = moment->utc_seconds();
  if (const auto storage = leaf.storage.as<MarshalStorage>(); storage != MarshalStorage::time) {
    const std::int64_t day = julian_day_of_1970 + floor_divide(seconds, seconds_in_day);
    append_marshal_long(out += 'i',
                        storage == MarshalStorage::julian_day ? day : floor_remainder(seconds, seconds_in_day));
    return true;
  }
  const CivilTime utc = CivilTime::at(seconds);
  if (utc.year < first_ruby_year) return false;
  const std::uint32_t flags = load<std::uint32_t>(&leaf.stored[leaf.stored.size() - 8]) & 0xC000'0000;
  std::string state;
  append_little(state,
                flags | static_cast<std::uint32_t>((utc.year - first_ruby_year) << 14 | (utc.month - 1) << 10 |
                                                   utc.day << 5 | utc.hour),
                4);
  append_little(state, static_cast<std::uint32_t>(utc.minute << 6 | utc.second) << 20 | moment->nanos / 1000, 4);
  return append_marshal_sized(out, state);
}

}  // namespace

void finish_ruby_object(Walk& walk, NodeId object, NodeId extras) {
  if (!walk.ok()) return;
  const std::string_view type = walk[object].text;
  const NodeId state = walk.find_member(object, "state");
  if (type == "Time") finish_ruby_time(walk, object, state, extras);
  if (type == "Date" || type == "DateTime") finish_ruby_date(walk, object, state, type == "DateTime");
  if (type == "BigDecimal") finish_ruby_decimal(walk, object, state);
  if (type == "Set") finish_ruby_set(walk, object, state);
  if (type == "ActiveSupport::TimeWithZone") walk.set_role(walk.first_children(state)[1], Node::Role::syntax);
  if (type == "IPAddr" || type.starts_with("URI::")) {
    for (const std::string_view name : {"@family", "@mask_addr", "@scheme", "@parser"})
      walk.set_role(walk.find_member(state, name), Node::Role::name);
  }
  if (type == "ActiveSupport::Cache::Entry") finish_rails_entry(walk, state);
}

bool respell_marshal(const Node& leaf, std::string_view text, std::string& out) {
  const auto number_in = [](std::string_view digits) { return parse_double(digits).value_or(NAN); };
  switch (leaf.storage.as<MarshalStorage>()) {
    case MarshalStorage::sized: return append_marshal_sized(out, text);
    case MarshalStorage::integer: return append_marshal_integer(out, leaf, text);
    case MarshalStorage::real: return std::isfinite(number_in(text)) && append_marshal_sized(out, text);
    case MarshalStorage::decimal:
      return append_marshal_sized(out, fmt::format("{}:{}", 2 * text.size() + 18, text));
    case MarshalStorage::lifetime: {
      const double lifetime = number_in(leaf.stored.substr(1)) + number_in(text) - number_in(leaf.text);
      return append_marshal_sized(out, fmt::format("{}", lifetime));
    }
    default: return append_marshal_moment(out, leaf, text);
  }
}

}  // namespace rdbkit
