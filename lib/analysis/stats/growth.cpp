#include "analysis/stats/growth.hpp"

#include <fmt/format.h>

#include "base/stable_order.hpp"

namespace rdbkit {
namespace {

using GrowthRows = std::map<std::string, Growth::Row>;

std::vector<Growth::Row> ranked_changes(const GrowthRows& rows) {
  std::vector<Growth::Row> changed;
  for (const auto& [name, row] : rows) {
    if (row.keys() != 0 || row.memory_bytes() != 0) changed.push_back({name, row.before, row.now});
  }
  sort_stably(changed, [](const Growth::Row& left, const Growth::Row& right) {
    return std::abs(left.memory_bytes()) > std::abs(right.memory_bytes());
  });
  return changed;
}

// A name that one side lists may be folded away on the other, and must not show as having come or gone.
std::string name_on_both_sides(const std::string& pattern, const Tally& tally, const Stats& other,
                               bool any_may_cover) {
  constexpr std::uint64_t largest_folded_share = 20;  // A larger one would have been listed.
  const auto is_same = [&](const Pattern& listed) { return listed.text == pattern; };
  if (std::any_of(other.patterns.begin(), other.patterns.end(), is_same)) return pattern;
  const KeySyntax& syntax = other.method.syntax;
  const std::vector<Splitter::Segment> parts = syntax.splitter_for(pattern).parts(pattern);
  const std::string* narrowest = nullptr;
  for (const auto& [text, count] : other.patterns) {
    if ((!count.is_folded && !any_may_cover) || !covers(syntax.splitter_for(text).parts(text), parts)) continue;
    if (tally.memory_bytes > count.tally.memory_bytes / largest_folded_share) continue;
    if (narrowest == nullptr || text.size() > narrowest->size()) narrowest = &text;
  }
  return narrowest != nullptr ? *narrowest : pattern;
}

void compare_patterns(const Stats& older, const Stats& newer, Growth& growth) {
  GrowthRows rows;
  // The first release knew fewer kinds of identifier.
  for (const auto& [text, count] : older.patterns)
    rows[name_on_both_sides(text, count.tally, newer, older.is_from_first_model)].before += count.tally;
  std::vector<std::string> names;
  for (const auto& [text, count] : newer.patterns)
    rows[names.emplace_back(name_on_both_sides(text, count.tally, older, false))].now += count.tally;
  for (std::size_t index = 0; index < names.size(); ++index)
    growth.rows_by_pattern[newer.patterns[index].text] = rows[names[index]];
  growth.patterns = ranked_changes(rows);
}

std::vector<Growth::Key> keys_that_grew(const Stats& older, const Stats& newer, bool has_watched) {
  const std::vector<KeyFacts> known = has_watched ? older.watched_keys : older.top(Ranking::memory);
  const bool knows_all = has_watched || known.size() == older.of_keys().keys;
  const std::uint64_t most_of_unknown = knows_all || known.empty() ? 0 : known.back().tally.memory_bytes;
  const auto identity = [](const KeyFacts& key) {
    return std::tuple(key.db, key.name_size, std::string_view(key.name));
  };
  std::map<decltype(identity(known[0])), std::uint64_t> sizes;
  for (const KeyFacts& key : known) sizes.emplace(identity(key), key.tally.memory_bytes);

  // A large key has ten times the mean, or a hundredth of it all.
  const Tally all = newer.of_keys();
  const std::uint64_t large = all.memory_bytes / std::max<std::uint64_t>(all.keys / 10, 100);
  std::vector<Growth::Key> keys;
  for (const KeyFacts& key : newer.top(Ranking::memory)) {
    if (key.tally.memory_bytes < large) break;
    const auto found = sizes.find(identity(key));
    const bool is_known = found != sizes.end();
    const std::uint64_t before = is_known ? found->second : most_of_unknown;
    if (key.tally.memory_bytes > before)
      keys.push_back({key, key.tally.memory_bytes - before, !is_known && knows_all, !is_known && !knows_all});
  }
  sort_stably(keys,
              [](const Growth::Key& left, const Growth::Key& right) { return left.grown_by > right.grown_by; });
  return keys;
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

Growth growth_between(const Stats& older, const Stats& newer, bool has_watched, std::size_t most_keys) {
  Growth growth{.older_files = older.files, .total = {"", older.total(), newer.total()}};
  compare_patterns(older, newer, growth);
  GrowthRows types;
  GrowthRows databases;
  for (const auto& [stats, side] :
       {std::pair(&older, &Growth::Row::before), std::pair(&newer, &Growth::Row::now)}) {
    for (const auto& [kind, tally] : stats->types) types[std::string(name_of(kind.first))].*side += tally;
    for (const auto& [db, database] : stats->databases) databases[std::to_string(db)].*side += database.tally;
  }
  growth.types = ranked_changes(types);
  growth.databases = ranked_changes(databases);
  growth.keys = keys_that_grew(older, newer, has_watched);
  growth.keys.resize(std::min(growth.keys.size(), most_keys));
  growth.doubts = doubts_about(older, newer);
  return growth;
}

}  // namespace rdbkit
