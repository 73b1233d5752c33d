#include "lib/base/quantities.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// Only where each stands before three digits, so that 1,5 is not taken for 15.
std::string without_thousands_commas(std::string number) {
  for (std::size_t end = std::min(number.find('.'), number.size()); end > 4 && number[end - 4] == ','; end -= 4)
    number.erase(end - 4, 1);
  return number;
}

}  // namespace

std::optional<std::int64_t> parse_quantity(std::string_view text, std::span<const Unit> units,
                                           std::string_view bare_unit) {
  const std::size_t number_size = std::min(text.find_first_not_of("+-0123456789.,"), text.size());
  std::string_view name = text.substr(number_size);
  if (name.starts_with(' ')) name.remove_prefix(1);
  const auto unit = std::ranges::find(units, name.empty() ? bare_unit : name, &Unit::name);
  const std::optional<double> number =
      parse_double(without_thousands_commas(std::string(text.substr(0, number_size))));
  if (unit == units.end() || !number) return std::nullopt;

  const double product = *number * static_cast<double>(unit->factor);
  if (std::abs(product) >= 0x1p63) return std::nullopt;
  return std::llround(product);
}

std::uint64_t parse_size(std::string_view text) {
  constexpr std::int64_t k = 1024;
  constexpr auto units =
      std::to_array<Unit>({{"", 1}, {"k", k}, {"m", k * k}, {"g", k * k * k}, {"t", k * k * k * k}});
  std::string spelling = lower_case(text);
  if (spelling.ends_with('b')) spelling.pop_back();
  if (spelling.ends_with('i')) spelling.pop_back();
  const std::int64_t bytes = parse_quantity(spelling, units, "").value_or(-1);
  if (bytes < 0) fail(ErrorCode::bad_argument, "{} is not a size such as 512M or 2G", in_quotes(text));
  return static_cast<std::uint64_t>(bytes);
}

}  // namespace rdbkit
