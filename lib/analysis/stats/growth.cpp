#include "lib/analysis/stats/growth.hpp"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "lib/analysis/stats/pattern_changes.hpp"

namespace rdbkit {
namespace {

using GrowthRows = std::map<std::string, Growth::Row>;

std::vector<Growth::Row> ranked_changes(std::vector<Growth::Row> rows) {
  std::erase_if(rows, [](const Growth::Row& row) { return !row.has_changed(); });
  std::ranges::stable_sort(rows, std::greater(),
                           [](const Growth::Row& row) { return std::abs(row.memory_bytes()); });
  return rows;
}

std::vector<Growth::Row> ranked_changes(const GrowthRows& by_name) {
  std::vector<Growth::Row> rows;
  for (const auto& [name, row] : by_name) rows.push_back({name, row.before, row.now});
  return ranked_changes(std::move(rows));
}

void compare_large_keys(const Stats& older, const Stats& newer, bool has_watched, Growth& growth) {
  const std::vector<KeyFacts> known = has_watched ? older.watched_keys : older.top(Ranking::memory);
  const bool knows_all = has_watched || known.size() == older.of_keys().keys;
  const std::uint64_t max_of_unknown = knows_all || known.empty() ? 0 : known.back().tally.memory_bytes;
  const auto identity = [](const KeyFacts& key) {
    return std::tuple(key.db, key.name_size, std::string_view(key.name));
  };
  std::map<decltype(identity(known[0])), std::uint64_t> sizes;
  for (const KeyFacts& key : known) sizes.emplace(identity(key), key.tally.memory_bytes);

  // A large key has ten times the mean, or a hundredth of it all.
  const Tally all = newer.of_keys();
  const std::uint64_t large = all.memory_bytes / std::max<std::uint64_t>(all.keys / 10, 100);
  const std::vector<KeyFacts> largest = newer.top(Ranking::memory);
  growth.has_unchecked_keys =
      !largest.empty() && largest.size() < all.keys && largest.back().tally.memory_bytes >= large;
  for (const KeyFacts& key : largest) {
    if (key.tally.memory_bytes < large) break;
    const auto found = sizes.find(identity(key));
    const bool is_known = found != sizes.end();
    const std::uint64_t before = is_known ? found->second : max_of_unknown;
    if (key.tally.memory_bytes > before) {
      growth.keys.push_back(
          {key, key.tally.memory_bytes - before, !is_known && knows_all, !is_known && !knows_all});
    } else if (!is_known) {
      growth.has_unchecked_keys = true;
    }
  }
  std::ranges::stable_sort(growth.keys, std::greater(), &Growth::Key::grown_by);
}

std::vector<std::string> doubts_about(const Stats& older, const Stats& newer) {
  const auto releases_of = [](const Stats& stats) {
    std::set<std::string> names;
    for (const FileSummary& file : stats.files) names.insert(file.release);
    return names;
  };
  std::vector<std::string> doubts;
  if (older.is_from_first_model && !newer.is_from_first_model)
    doubts.emplace_back(
        "The older report is from an earlier rdbkit, whose estimates differ by up to a quarter; its counts of keys "
        "are exact.");
  if (releases_of(older) != releases_of(newer))
    doubts.emplace_back("The two are estimated for different releases, which changes memory by itself.");
  if (older.method.allocator != newer.method.allocator)
    doubts.push_back(fmt::format("The older report is estimated with {}, and the newer with {}.",
                                 name_of(older.method.allocator), name_of(newer.method.allocator)));
  if (older.is_partial()) doubts.emplace_back("The older report is of partial data.");
  if ((older.filtered_keys > 0) != (newer.filtered_keys > 0))
    doubts.emplace_back("Filters left out keys of only one of the two.");
  return doubts;
}

}  // namespace

Growth::Row& Growth::Row::operator+=(const Row& more) {
  before += more.before;
  now += more.now;
  is_joined |= more.is_joined;
  is_approximate |= more.is_approximate;
  return *this;
}

Growth growth_between(const Stats& older, const Stats& newer, bool has_watched, std::size_t max_keys) {
  Growth growth{.older_files = older.files, .total = {"", older.total(), newer.total()}};
  growth.all_patterns = compare_patterns(older, newer);
  growth.patterns = ranked_changes(growth.all_patterns);
  GrowthRows types;
  GrowthRows databases;
  for (const auto& [stats, side] :
       {std::pair(&older, &Growth::Row::before), std::pair(&newer, &Growth::Row::now)}) {
    for (const auto& [kind, tally] : stats->types) types[std::string(name_of(kind.first))].*side += tally;
    for (const auto& [db, database] : stats->databases) databases[std::to_string(db)].*side += database.tally;
  }
  growth.types = ranked_changes(types);
  growth.databases = ranked_changes(databases);
  compare_large_keys(older, newer, has_watched, growth);
  if (growth.keys.size() > max_keys) {
    growth.unlisted_keys = growth.keys.size() - max_keys;
    growth.keys.resize(max_keys);
  }
  growth.doubts = doubts_about(older, newer);
  return growth;
}

}  // namespace rdbkit
