#include "formats/text/stats_tables.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "formats/text/stats_words.hpp"
#include "lib/analysis/stats/shards.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t slots_shown = 5;

Table::Cell count_cell(std::uint64_t count) { return {grouped(count), count}; }
Table::Cell size_cell(std::uint64_t bytes) { return {size_text(bytes), bytes}; }

struct Group {
  std::string label;
  Tally tally;
  bool is_approximate = false;
  std::optional<std::string> name;
};

// The groups are left in order of memory. Those past `max_rows` become one.
void keep_largest(std::vector<Group>& groups, std::size_t max_rows) {
  std::ranges::stable_sort(groups, std::greater(), [](const Group& group) { return group.tally.memory_bytes; });
  if (groups.size() <= max_rows + 1) return;
  Group rest{fmt::format("({} more)", grouped(groups.size() - max_rows))};
  for (; groups.size() > max_rows; groups.pop_back()) {
    rest.tally += groups.back().tally;
    rest.is_approximate |= groups.back().is_approximate;
  }
  groups.push_back(rest);
}

Table table_of(std::string title, std::string label_heading, const std::vector<Group>& groups) {
  Table table{std::move(title), std::move(label_heading), {"keys", "elements", "in file"}};
  for (const auto& [label, tally, is_approximate, name] : groups) {
    table.rows.push_back({label,
                          tally.memory_bytes,
                          {count_cell(tally.keys), count_cell(tally.elements), size_cell(tally.file_bytes)},
                          name,
                          is_approximate});
  }
  return table;
}

void add_note(Table& table, std::string_view sentence) {
  if (!table.note.empty()) table.note += ' ';
  table.note += sentence;
}

std::string times_the_mean(std::uint64_t part, std::uint64_t whole, std::size_t parts) {
  const double mean = static_cast<double>(whole) / static_cast<double>(parts);
  return fmt::format("{:.2f} times the mean", whole == 0 ? 1 : static_cast<double>(part) / mean);
}

Table::Cell change_cell(std::int64_t change, std::string text) {
  return {std::move(text), static_cast<std::uint64_t>(std::abs(change)), change < 0};
}

// Whether more keys take part in the ranking than are listed. Not all files tell how hot or idle their keys are.
bool may_have_more_keys(const Stats& stats, Ranking ranking, std::size_t listed) {
  std::uint64_t keys = 0;
  for (const auto& [kind, tally] : stats.types) {
    if (ranking != Ranking::elements || kind.first != Type::string) keys += tally.keys;
  }
  return listed == stats.method.top && listed < keys;
}

std::string title_of(Ranking ranking) {
  constexpr std::array titles = {"Largest keys", "Keys with the most elements", "Hottest keys", "Idlest keys"};
  return titles.at(static_cast<std::size_t>(ranking));
}

}  // namespace

std::string Table::Row::label_text(const NameText& text_of_name) const {
  return (is_approximate ? "~ " : "") + (name ? text_of_name(*name) : label);
}

Table type_table(const Stats& stats) {
  std::vector<Group> groups;
  groups.reserve(stats.types.size() + 1);
  for (const auto& [kind, tally] : stats.types) groups.push_back({describe(kind.first, kind.second), tally});
  keep_largest(groups, groups.size());
  if (!groups.empty()) groups.push_back({"(overhead)", stats.overhead});
  return table_of("Types", "type", groups);
}

Table expiry_table(const Stats& stats) {
  std::vector<Group> groups;
  for (std::size_t band = 0; band < expiry_bands.size(); ++band) {
    const Tally& tally = stats.expiry[band];
    if (tally.keys > 0) groups.push_back({std::string(expiry_bands[band].description), tally});
  }
  Table table = table_of("Expiry", "expires", groups);
  if (groups.empty()) return table;
  if (stats.files.size() > 1) {
    table.note = "From the time that each file was saved.";
  } else if (!stats.files.empty()) {
    const std::optional<UnixMs> saved_at = stats.files.front().saved_at_ms;
    if (saved_at) table.note = fmt::format("From the time of the save, {}.", date_text(*saved_at));
  }
  return table;
}

Table database_table(const Stats& stats, std::size_t max_rows) {
  std::vector<Group> groups;
  groups.reserve(stats.databases.size());
  for (const auto& [db, database] : stats.databases) groups.push_back({fmt::format("db {}", db), database.tally});
  keep_largest(groups, max_rows);
  return table_of("Databases", "database", groups);
}

Table pattern_table(const Stats& stats, std::size_t max_rows) {
  std::vector<Group> groups;
  groups.reserve(stats.patterns.size());
  for (const auto& [text, count] : stats.patterns)
    groups.push_back({.tally = count.tally, .is_approximate = count.is_approximate, .name = text});
  keep_largest(groups, max_rows);
  Table table = table_of("Key patterns", "pattern", groups);
  if (!stats.is_from_first_model) table.headings.emplace_back("no expiry");
  for (std::size_t row = 0; row < groups.size() && !stats.is_from_first_model; ++row) {
    const Tally& tally = groups[row].tally;
    const std::uint64_t lasting = tally.keys - tally.expiring_keys;
    const double share = static_cast<double>(lasting) / static_cast<double>(std::max<std::uint64_t>(tally.keys, 1));
    table.rows[row].cells.push_back({percent_text(lasting, tally.keys), static_cast<std::uint64_t>(1e6 * share)});
  }
  if (std::ranges::any_of(groups, &Group::is_approximate)) {
    table.note = "~ is approximate: some keys may be counted under a wider pattern than theirs.";
  }
  const auto is_cut_short = [](const Pattern& pattern) {
    return pattern.count.is_folded && pattern.text.ends_with(any_rest);
  };
  if (std::ranges::any_of(stats.patterns, is_cut_short))
    add_note(table, "There are too many patterns to list, so the smaller ones are cut short and end in **.");
  return table;
}

Table slot_table(const Stats& stats) {
  if (!seems_to_be_cluster(stats)) return {};
  std::vector<std::size_t> used = slots_with_keys(stats);
  std::ranges::stable_sort(used, std::greater(), [&](std::size_t slot) { return stats.slots[slot].memory_bytes; });
  Table table{"Largest hash slots", "slot", {"keys"}};
  for (const std::size_t slot : std::span(used).first(std::min(used.size(), slots_shown))) {
    const auto [keys, memory_bytes] = stats.slots[slot];
    table.rows.push_back({fmt::format("slot {}", slot), memory_bytes, {count_cell(keys)}});
  }
  if (!used.empty()) {
    table.note =
        fmt::format("Keys are in {} of {} slots. The largest has {}.", grouped(used.size()), grouped(slot_count),
                    times_the_mean(table.rows[0].memory_bytes, stats.of_keys().memory_bytes, used.size()));
  }
  return table;
}

Table file_table(const Stats& stats, std::size_t max_rows) {
  if (stats.files.size() < 2) return {};
  std::vector<Group> groups;
  std::uint64_t minimum = UINT64_MAX;
  for (const FileSummary& file : stats.files) {
    groups.push_back({fmt::format("{} ({})", printable(file.name), grouped(file.slots, "slot")), file.total});
    minimum = std::min(minimum, file.total.memory_bytes);
  }
  keep_largest(groups, max_rows);
  Table table = table_of("Files", "file", groups);
  const std::uint64_t whole = stats.total().memory_bytes;
  table.note = fmt::format("The largest has {}, and the smallest {}.",
                           times_the_mean(groups.front().tally.memory_bytes, whole, stats.files.size()),
                           times_the_mean(minimum, whole, stats.files.size()));
  return table;
}

Table key_table(const Stats& stats, Ranking ranking) {
  Table table{title_of(ranking), "key", {"elements", "db", "type"}};
  if (ranking == Ranking::frequency || ranking == Ranking::idle) table.headings.emplace_back(name_of(ranking));
  if (stats.files.size() > 1) table.headings.emplace_back("file");
  for (const KeyFacts& key : stats.top(ranking)) {
    std::vector<Table::Cell> cells = {
        count_cell(key.tally.elements), {std::to_string(key.db), key.db}, {describe(key.type, key.encoding)}};
    if (ranking == Ranking::frequency) cells.push_back(count_cell(key.frequency.value_or(0)));
    if (ranking == Ranking::idle) cells.push_back({duration_text(key.idle_s.value_or(0)), key.idle_s});
    if (stats.files.size() > 1) cells.push_back({printable(key.file)});
    table.rows.push_back({"", key.tally.memory_bytes, std::move(cells), key.name});
  }
  if (may_have_more_keys(stats, ranking, table.rows.size()))
    table.note = fmt::format("The list ends at {}; --top sets how many it has.", grouped(table.rows.size(), "key"));
  return table;
}

Table change_table(std::string title, std::string label_heading, const std::vector<Growth::Row>& rows,
                   std::size_t max_rows) {
  Table table{std::move(title), std::move(label_heading), {"change", "keys"}};
  const auto add = [&](std::string label, const Growth::Row& row) {
    table.rows.push_back({std::move(label),
                          row.now.memory_bytes,
                          {change_cell(row.memory_bytes(), signed_size(row.memory_bytes())),
                           change_cell(row.keys(), signed_count(row.keys()))},
                          std::nullopt,
                          row.is_approximate});
  };
  const std::size_t shown = rows.size() <= max_rows + 1 ? rows.size() : max_rows;
  for (const Growth::Row& row : std::span(rows).first(shown)) add(printable(row.name), row);
  Growth::Row rest;
  for (const Growth::Row& row : std::span(rows).subspan(shown)) rest += row;
  if (shown < rows.size()) add(fmt::format("({} more)", grouped(rows.size() - shown)), rest);
  return table;
}

Table pattern_change_table(const Growth& growth, std::size_t max_rows) {
  const std::vector<Growth::Row>& rows = growth.patterns;
  Table table = change_table("Change by pattern", "pattern", rows, max_rows);
  const std::size_t named = table.rows.size() == rows.size() ? rows.size() : max_rows;
  for (std::size_t row = 0; row < named; ++row) {
    table.rows[row].label.clear();
    table.rows[row].name = rows[row].name;
  }
  if (std::ranges::any_of(rows, &Growth::Row::is_joined))
    add_note(table, "A pattern that only one side lists may be counted in a wider row.");
  if (std::ranges::any_of(rows, &Growth::Row::is_approximate))
    add_note(table, "~ is approximate: a little of the change may belong to a wider or narrower pattern.");
  return table;
}

Table grown_key_table(const Growth& growth) {
  Table table{"Large keys that grew", "key", {"change", "db", "type"}};
  for (const auto& [key, grown_by, is_new, is_at_least] : growth.keys) {
    const std::string change =
        is_new ? "new" : fmt::format("{}+{}", is_at_least ? "at least " : "", size_text(grown_by));
    table.rows.push_back(
        {"",
         key.tally.memory_bytes,
         {{change, grown_by}, {std::to_string(key.db), key.db}, {describe(key.type, key.encoding)}},
         key.name});
    if (is_at_least) table.note = "The older report lists only its largest keys, so one that it lacks may be new.";
  }
  if (growth.unlisted_keys > 0) {
    add_note(table, fmt::format("The list is cut: {} more grew; --top sets how many it has.",
                                grouped(growth.unlisted_keys)));
  }
  if (growth.has_unchecked_keys)
    add_note(table,
             "Not all large keys could be compared, so others may have grown; a larger --top on both sides "
             "compares more.");
  return table;
}

}  // namespace rdbkit
