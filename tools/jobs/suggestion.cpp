#include "tools/jobs/suggestion.hpp"

#include <algorithm>
#include <vector>

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// A slip is a letter that is added, left out, changed, or swapped with the next.
std::size_t slips_between(std::string_view left, std::string_view right) {
  std::vector<std::vector<std::size_t>> slips(left.size() + 1, std::vector<std::size_t>(right.size() + 1));
  for (std::size_t row = 0; row <= left.size(); ++row) {
    for (std::size_t column = 0; column <= right.size(); ++column) {
      std::size_t& best = slips[row][column];
      best = std::max(row, column);
      if (row == 0 || column == 0) continue;
      const std::size_t change = left[row - 1] == right[column - 1] ? 0 : 1;
      best =
          std::min({slips[row - 1][column] + 1, slips[row][column - 1] + 1, slips[row - 1][column - 1] + change});
      const bool is_swapped =
          row > 1 && column > 1 && left[row - 1] == right[column - 2] && left[row - 2] == right[column - 1];
      if (is_swapped) best = std::min(best, slips[row - 2][column - 2] + 1);
    }
  }
  return slips.back().back();
}

std::string without_dashes(std::string_view word) {
  return lower_case(word.substr(std::min(word.find_first_not_of('-'), word.size())));
}

}  // namespace

std::optional<std::string> likely_name(std::string_view typed, std::span<const std::string> names) {
  constexpr std::size_t longest_word = 40;
  const std::string word = without_dashes(typed);
  if (word.size() < 2 || word.size() > longest_word) return std::nullopt;
  const std::size_t max_slips = word.size() <= 5 ? 1 : 2;
  std::size_t fewest = max_slips + 1;
  std::optional<std::string> likeliest;
  for (const std::string& name : names) {
    const std::string candidate = without_dashes(name);
    // INFO is no slip for XINFO.
    if (candidate.substr(1) == word) continue;
    const std::size_t slips = slips_between(word, candidate);
    if (slips >= fewest) continue;
    fewest = slips;
    likeliest = name;
  }
  if (likeliest) return likeliest;
  const auto longer =
      std::ranges::find_if(names, [&](const std::string& name) { return without_dashes(name).starts_with(word); });
  return longer == names.end() ? std::nullopt : std::optional(*longer);
}

}  // namespace rdbkit
