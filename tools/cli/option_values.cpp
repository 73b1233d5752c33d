#include "tools/cli/option_values.hpp"

#include <charconv>

#include <fmt/format.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

CLI::Validator parsed_by(const std::function<void(std::string& text)>& parse) {
  const auto problem_with = [parse](std::string& text) {
    try {
      parse(text);
      return std::string();
    } catch (const Error& error) {
      return std::string(error.message());
    }
  };
  return {problem_with, ""};
}

CLI::Validator whole_number(std::uint64_t min) {
  return as_number([min](const std::string& text) { return parse_count(text, min); });
}

CLI::Validator offering(const std::vector<std::string>& values) {
  return CLI::Validator(fmt::format("{{{}}}", fmt::join(values, ",")));
}

CLI::Validator release_name() {
  std::vector<std::string> names;
  for (const Release& release : writable_releases()) {
    if (!release.stands_in) names.emplace_back(release.name);
  }
  return parsed_by([](std::string& name) { name = release_named(name).name; }) & offering(names);
}

std::uint64_t parse_count(std::string_view text, std::uint64_t min, std::uint64_t max) {
  const auto number = parse_integer<std::uint64_t>(text);
  if (number && *number >= min && *number <= max) return *number;
  fail(ErrorCode::bad_argument, "{} is not a whole number from {} {}", in_quotes(text), min,
       max == UINT64_MAX ? "up" : fmt::format("to {}", max));
}

std::uint64_t parse_offset(std::string_view text) {
  if (!text.starts_with("0x")) return parse_count(text);
  std::uint64_t offset = 0;
  const auto [end, error] = std::from_chars(text.begin() + 2, text.end(), offset, 16);
  return error == std::errc() && end == text.end() ? offset : parse_count(text);
}

std::pair<std::string, std::string> parse_pair(const std::string& text, std::string_view form) {
  std::string first;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '=') return {first, text.substr(at + 1)};
    if (text.substr(at, 2) == "\\=") ++at;
    first += text[at];
  }
  fail(ErrorCode::bad_argument, "{} is not {}", in_quotes(text), form);
}

}  // namespace rdbkit
