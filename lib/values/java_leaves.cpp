#include "lib/values/java_leaves.hpp"

#include <cmath>

#include <fmt/core.h>

#include "lib/base/utf8.hpp"
#include "lib/values/binary_numbers.hpp"
#include "lib/values/moment.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

std::string utf8_of_units(std::u16string_view units) {
  std::string text;
  for (std::size_t at = 0; at < units.size(); ++at) {
    const bool is_pair = is_high_surrogate(units[at]) && at + 1 < units.size() && is_low_surrogate(units[at + 1]);
    append_utf8(text, is_pair ? join_surrogates(units[at], units[at + 1]) : units[at]);
    if (is_pair) ++at;
  }
  return text;
}

// Java's UTF-8 has each half of a surrogate pair by itself, and two bytes for a zero.
std::u16string units_of_java_text(std::string_view stored) {
  std::u16string units;
  while (!stored.empty()) {
    const std::uint8_t lead = byte_at(stored.data());
    const std::size_t size = std::min<std::size_t>(lead < 0x80 ? 1 : lead < 0xE0 ? 2 : 3, stored.size());
    unsigned unit = size == 1 ? lead : lead & (0x7FU >> size);
    for (const char& next : stored.substr(1, size - 1)) unit = unit << 6 | (byte_at(&next) & 63U);
    units += static_cast<char16_t>(unit);
    stored.remove_prefix(size);
  }
  return units;
}

std::string java_text_of(std::string_view utf8) {
  std::string stored;
  for (const char16_t unit : utf16_of(utf8)) {
    if (unit == 0) stored += "\xC0\x80";
    if (unit != 0) append_utf8(stored, unit);
  }
  return stored;
}

// Over a block of its own, so that what is not understood is no fault of the stream.
class JavaTimeReader {
 public:
  JavaTimeReader(Walk& walk, std::string_view block) : walk_(walk), rest_(block) {}

  NodeId read() {
    enum Type { instant = 2, local_date = 3, local_time = 4, local_date_time = 5, zoned = 6, with_offset = 10 };
    const std::int64_t type = take(1);
    const char* const start = rest_.data();
    if (type == instant) {
      const std::int64_t seconds = take(8);
      const std::optional<Moment> moment = Moment::of_utc(seconds, magnitude_of(take(4)));
      return moment
                 ? add(Node::Kind::datetime, moment->datetime_text(), {start, rest_.data()}, JavaStorage::instant)
                 : no_node;
    }
    if ((type < local_date || type > zoned) && type != with_offset) return no_node;
    if (type != local_time) take_date();
    if (type != local_date) take_time();
    const std::string_view stored(start, rest_.data());
    const auto offset_s = type >= zoned ? std::optional(take_offset()) : std::nullopt;
    const std::string zone = type == zoned ? take_zone() : "";
    const std::optional<Moment> moment = Moment::of_clock(clock_, nanos_, offset_s);
    if (!moment) return no_node;
    if (type == local_date) return add(Node::Kind::date, moment->date_text(), stored, JavaStorage::date);
    const std::string text = moment->datetime_text() + zone;
    if (type == local_time)
      return add(Node::Kind::datetime, text.substr(text.find('T') + 1), stored, JavaStorage::time);
    return add(Node::Kind::datetime, text, stored, JavaStorage::date_time);
  }

 private:
  std::int64_t take(std::size_t width) {
    is_whole_ &= width <= rest_.size();
    if (!is_whole_) return 0;
    const std::int64_t number = signed_big_endian_value(rest_.substr(0, width));
    rest_.remove_prefix(width);
    return number;
  }
  void take_date() {
    clock_.year = static_cast<int>(take(4));
    clock_.month = static_cast<int>(take(1));
    clock_.day = static_cast<int>(take(1));
  }
  void take_time() {
    for (int* part : {&clock_.hour, &clock_.minute, &clock_.second}) {
      *part = static_cast<int>(take(1));
      if (*part >= 0) continue;
      *part = ~*part;
      return;
    }
    nanos_ = magnitude_of(take(4));
  }
  std::int64_t take_offset() {
    constexpr std::int64_t follows_in_seconds = 127;
    const std::int64_t quarter_hours = take(1);
    return quarter_hours == follows_in_seconds ? take(4) : quarter_hours * 900;
  }
  std::string take_zone() {
    constexpr std::int64_t region = 7;
    if (take(1) != region) {
      take_offset();
      return "";
    }
    is_whole_ &= take(2) == std::ssize(rest_);
    return fmt::format("[{}]", std::exchange(rest_, {}));
  }
  NodeId add(Node::Kind kind, const std::string& text, std::string_view stored, JavaStorage storage) {
    return is_whole_ && rest_.empty() ? walk_.add(kind, walk_.keep(text), stored, storage) : no_node;
  }

  Walk& walk_;
  std::string_view rest_;
  bool is_whole_ = true;
  CivilTime clock_;
  std::uint64_t nanos_ = 0;
};

// It must take as many bytes as it did, since the size of the block stands before it.
bool append_java_time_of_day(std::string& out, const Moment& moment, std::size_t size) {
  const CivilTime clock = moment.clock();
  const std::array<int, 3> parts = {clock.hour, clock.minute, clock.second};
  for (std::size_t index = 0; index < std::min(size, parts.size()); ++index)
    out += static_cast<char>(index + 1 == size ? ~parts[index] : parts[index]);
  if (size > parts.size()) append_big(out, moment.nanos, 4);
  return true;
}

bool append_java_moment(std::string& out, const Node& leaf, std::string_view text, JavaStorage storage) {
  constexpr std::size_t date_size = 6;
  const std::optional<Moment> moment =
      Moment::parse(storage == JavaStorage::time ? "1970-01-01T" + std::string(text) : std::string(text));
  if (!moment) return false;
  const CivilTime clock = moment->clock();
  switch (storage) {
    case JavaStorage::epoch_ms:
      append_big(out, static_cast<std::uint64_t>(moment->utc_seconds() * 1000 + moment->nanos / 1'000'000), 8);
      return true;
    case JavaStorage::instant:
      append_big(out, static_cast<std::uint64_t>(moment->utc_seconds()), 8);
      append_big(out, moment->nanos, 4);
      return true;
    case JavaStorage::time: return append_java_time_of_day(out, *moment, leaf.stored.size());
    default:
      append_big(
          out,
          static_cast<std::uint64_t>(clock.year) << 16 | static_cast<std::uint64_t>(clock.month << 8 | clock.day),
          date_size);
      return append_java_time_of_day(out, *moment, leaf.stored.size() - date_size);
  }
}

bool append_java_month(std::string& out, const Node& leaf, std::string_view text) {
  const bool has_day = leaf.stored.size() == 2;
  const std::optional<Moment> moment = Moment::parse(std::string(text) + (has_day ? "" : "-01"));
  if (!moment) return false;
  const CivilTime clock = moment->clock();
  const int bits = has_day ? clock.month << 8 | clock.day : clock.year << 8 | clock.month;
  append_big(out, static_cast<unsigned>(bits), leaf.stored.size());
  return true;
}

// Its sign and its scale stay, so zero must stay zero, and no other number may become it.
bool append_java_magnitude(std::string& out, const Node& leaf, std::string_view text) {
  constexpr std::size_t size_of_zero = 4;
  std::string digits(text.substr(0, text.find('e')));
  std::erase(digits, '.');
  const std::optional<std::string> magnitude = magnitude_of_decimal(digits);
  if (!magnitude || magnitude->empty() != (leaf.stored.size() == size_of_zero)) return false;
  append_big(out, magnitude->size(), 4);
  out.append(magnitude->rbegin(), magnitude->rend());
  return true;
}

bool append_java_string(std::string& out, std::string_view text, bool has_tag) {
  const std::string stored = java_text_of(text);
  const bool is_short = stored.size() <= UINT16_MAX;
  if (has_tag) out += is_short ? '\x74' : '\x7c';
  append_big(out, stored.size(), is_short ? 2 : 8);
  out += stored;
  return is_utf8(text) && (is_short || has_tag);
}

}  // namespace

NodeId read_java_string(Walk& walk, std::uint64_t size, const char* start, JavaStorage storage) {
  const std::string_view stored = walk.take(size);
  if (is_utf8(stored)) return walk.add(Node::Kind::text, stored, walk.since(start), storage);
  return walk.add_string(walk.keep(utf8_of_units(units_of_java_text(stored))), walk.since(start), storage);
}

NodeId read_java_characters(Walk& walk, std::uint64_t count) {
  const std::string_view stored = walk.take(2 * count);
  std::u16string units;
  for (std::size_t at = 0; at < stored.size(); at += 2)
    units += static_cast<char16_t>(load_big<std::uint16_t>(&stored[at]));
  return walk.add_string(walk.keep(utf8_of_units(units)), stored, JavaStorage::characters);
}

NodeId read_java_primitive(Walk& walk, char type) {
  const char* const start = walk.here();
  if (type == 'Z') return walk.add_boolean(walk.take_byte() != 0);
  if (type == 'C') return read_java_characters(walk, 1);
  if (type == 'D' || type == 'F') {
    const std::uint64_t bits = walk.take_big(type == 'D' ? 8 : 4);
    // A float has the digits that Java prints, and not those of its double.
    const double value =
        type == 'D'
            ? std::bit_cast<double>(bits)
            : parse_double(fmt::format("{}", std::bit_cast<float>(static_cast<std::uint32_t>(bits)))).value_or(NAN);
    return walk.add_real(value, walk.since(start), JavaStorage::real);
  }
  const std::size_t width = std::string_view("BSIJ").find(type);
  if (width == std::string_view::npos) return walk.fail();
  const std::int64_t value = walk.take_signed_big(1U << width);
  return walk.add_integer(value, walk.since(start), JavaStorage::integer);
}

NodeId add_java_time(Walk& walk, std::string_view block) { return JavaTimeReader(walk, block).read(); }

bool respell_java(const Node& leaf, std::string_view text, std::string& out) {
  switch (const auto storage = leaf.storage.as<JavaStorage>()) {
    case JavaStorage::string:
    case JavaStorage::name: return append_java_string(out, text, storage == JavaStorage::string);
    case JavaStorage::integer: {
      const std::optional<std::int64_t> number = parse_integer<std::int64_t>(text);
      append_big(out, static_cast<std::uint64_t>(number.value_or(0)), leaf.stored.size());
      return number && fits_signed(*number, static_cast<unsigned>(8 * leaf.stored.size()));
    }
    case JavaStorage::real:
      return leaf.stored.size() == 8 ? append_big_double(out, text) : append_big_float(out, text);
    case JavaStorage::characters: {
      const std::u16string units = utf16_of(text);
      for (const char16_t unit : units) append_big(out, unit, 2);
      return 2 * units.size() == leaf.stored.size();
    }
    case JavaStorage::block: out += '\x7a'; [[fallthrough]];
    case JavaStorage::byte_array:
      append_big(out, text.size(), 4);
      out += text;
      return true;
    case JavaStorage::month: return append_java_month(out, leaf, text);
    case JavaStorage::magnitude: return append_java_magnitude(out, leaf, text);
    case JavaStorage::uuid: {
      const std::optional<std::string> bytes = uuid_bytes(text);
      if (bytes) out.append(*bytes, 8).append(*bytes, 0, 8);
      return bytes.has_value();
    }
    default: return append_java_moment(out, leaf, text, storage);
  }
}

}  // namespace rdbkit
