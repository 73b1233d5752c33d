#include "lib/base/display.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include <fmt/core.h>

#include "lib/base/bytes.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

void append_hex(std::string& out, std::uint8_t byte) {
  constexpr std::string_view digits = "0123456789abcdef";
  out += digits[byte >> 4];
  out += digits[byte & 15];
}

void append_byte_escape(std::string& out, char byte) {
  switch (byte) {
    case '\n': out += "\\n"; break;
    case '\r': out += "\\r"; break;
    case '\t': out += "\\t"; break;
    default: out += "\\x"; append_hex(out, static_cast<std::uint8_t>(byte));
  }
}

// `quote` and the backslash get a backslash too, unless `quote` is 0.
std::size_t append_printable(std::string& out, std::string_view bytes, std::size_t limit, char quote) {
  const std::size_t end = std::min(bytes.size(), limit);
  const auto is_ascii_text = [](char byte) { return byte >= ' ' && byte <= '~'; };
  std::array<char, 256> run;
  std::size_t at = 0;
  while (at < end) {
    // With no branch at a quote, of which JSON has many.
    std::size_t size = 0;
    for (; at < end && size + 2 <= run.size() && is_ascii_text(bytes[at]); ++at) {
      run[size] = '\\';
      size +=
          static_cast<std::size_t>(bytes[at] == quote) + static_cast<std::size_t>(quote != 0 && bytes[at] == '\\');
      run[size++] = bytes[at];
    }
    out.append(run.data(), size);
    if (at == end || is_ascii_text(bytes[at])) continue;
    const CodePoint character = first_code_point(bytes.substr(at));
    if (character.size == 0 || is_unprintable(character.value)) {
      append_byte_escape(out, bytes[at++]);
      continue;
    }
    out.append(bytes, at, character.size);
    at += character.size;
  }
  return at;
}

}  // namespace

bool is_unprintable(char32_t character) {
  const auto within = [&](char32_t first, char32_t last) { return character >= first && character <= last; };
  return character < 0x20 || within(0x7F, 0x9F) || character == 0x061C || character == 0x200B ||
         within(0x200E, 0x200F) || within(0x2028, 0x202E) || within(0x2060, 0x2069) || character == 0xFEFF;
}

std::size_t append_escaped(std::string& out, std::string_view bytes, std::size_t limit) {
  return append_printable(out, bytes, limit, '"');
}

void append_quoted(std::string& out, std::string_view bytes, std::size_t limit) {
  out += '"';
  const std::size_t shown = append_escaped(out, bytes, limit);
  out += shown < bytes.size() ? "\"..." : "\"";
}

std::string in_quotes(std::string_view bytes, std::size_t limit) {
  std::string out;
  append_quoted(out, bytes, limit);
  return out;
}

std::string quoted_element(Element element, std::size_t limit) {
  Element::Digits digits;
  return in_quotes(element.text(digits), limit);
}

std::string printable(std::string_view bytes) {
  std::string out;
  append_printable(out, bytes, bytes.size(), 0);
  return out;
}

std::string printable(std::string_view bytes, std::size_t limit) {
  if (bytes.size() <= limit) return printable(bytes);
  for (int back = 0; back < 3 && limit > 0 && (bytes[limit] & 0xC0) == 0x80; ++back) --limit;
  return printable(bytes.substr(0, limit)) + "...";
}

std::string shell_word(std::string_view bytes) {
  constexpr std::string_view inert = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:@+,";
  if (!bytes.empty() && bytes.find_first_not_of(inert) == std::string_view::npos) return std::string(bytes);
  std::string escaped;
  append_printable(escaped, bytes, bytes.size(), '\'');
  return (escaped == bytes ? "'" : "$'") + escaped + "'";
}

std::string some_names(const std::vector<std::string>& first, std::uint64_t count) {
  std::string names;
  for (const std::string& name : first) names += (names.empty() ? "" : ", ") + in_quotes(name, 60);
  return count > first.size() ? names + " and others" : names;
}

std::string lower_case(std::string_view ascii) {
  std::string lower(ascii);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

std::string upper_case(std::string_view ascii) {
  std::string upper(ascii);
  for (char& letter : upper) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return upper;
}

std::string date_text(UnixMs time) {
  using namespace std::chrono;
  constexpr UnixMs year_1 = -62'135'596'800'000;
  constexpr UnixMs year_10000 = 253'402'300'800'000;
  if (time < year_1 || time >= year_10000) return fmt::format("{} ms from 1970", time);
  const sys_time<milliseconds> instant{milliseconds(time)};
  const sys_days midnight = floor<days>(instant);
  const year_month_day date(midnight);
  const hh_mm_ss clock(instant - midnight);
  const auto fraction = clock.subseconds().count();
  return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}{} UTC", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(),
                     fraction == 0 ? "" : fmt::format(".{:03}", fraction));
}

std::string size_text(std::uint64_t bytes) {
  if (bytes < kib) return std::to_string(bytes) + " B";
  constexpr std::array<std::string_view, 6> units = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  double scaled = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; scaled >= 1023.95; scaled /= 1024) ++unit;
  return fmt::format("{:.1f} {}", scaled, units[unit]);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  std::string text = std::to_string(count) + ' ';
  if (count == 1) return text.append(noun);
  if (noun.ends_with("ry")) return text.append(noun.substr(0, noun.size() - 1)) + "ies";
  return text.append(noun) + (noun.ends_with("sh") ? "es" : "s");
}

std::string id_text(StreamId id) { return std::to_string(id.ms) + '-' + std::to_string(id.sequence); }

std::string module_item_text(const ModuleItem& item, std::size_t limit) {
  const auto float_text = [&](std::string_view kind, auto value) {
    return std::isnan(value) ? fmt::format("{} NaN {:x}", kind, item.bits) : fmt::format("{} {}", kind, value);
  };
  switch (item.kind) {
    case ModuleItem::Kind::signed_integer: return fmt::format("signed {}", static_cast<std::int64_t>(item.bits));
    case ModuleItem::Kind::unsigned_integer: return fmt::format("unsigned {}", item.bits);
    case ModuleItem::Kind::float32:
      return float_text("float", std::bit_cast<float>(static_cast<std::uint32_t>(item.bits)));
    case ModuleItem::Kind::float64: return float_text("double", std::bit_cast<double>(item.bits));
    case ModuleItem::Kind::string: break;
  }
  return "string " + in_quotes(item.text, limit);
}

std::string hex_text(std::string_view bytes) {
  std::string out;
  for (const char byte : bytes) {
    if (!out.empty()) out += ' ';
    append_hex(out, static_cast<std::uint8_t>(byte));
  }
  return out;
}

}  // namespace rdbkit
