#include "formats/text/stats_text.hpp"

#include <utility>

#include <fmt/core.h>

#include "formats/text/long_lines.hpp"
#include "formats/text/schema_text.hpp"
#include "formats/text/stats_tables.hpp"
#include "formats/text/stats_words.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t default_stats_rows = 20;
constexpr std::size_t rows_on_last_screen = 7;
constexpr std::size_t advice_on_last_screen = 3;

// The label comes last, as with du, so that a long or wide name moves no column.
std::string table_text(const Table& table, std::uint64_t all_memory, const Palette& colours, std::size_t columns) {
  if (table.rows.empty() && table.note.empty()) return "";
  const std::string title = fmt::format("\n{}\n", colours.paint(colours.bold, table.title));
  const std::string note =
      table.note.empty() ? ""
                         : wrap_lines(fmt::format("  {}\n", colours.paint(colours.faint, table.note)), columns, 0);
  if (table.rows.empty()) return title + note;
  std::vector<std::vector<std::string>> lines = {{"memory", "share"}};
  lines[0].insert(lines[0].end(), table.headings.begin(), table.headings.end());
  for (const Table::Row& row : table.rows) {
    lines.push_back({size_text(row.memory_bytes), percent_text(row.memory_bytes, all_memory)});
    for (const Table::Cell& cell : row.cells) lines.back().push_back(cell.text);
  }
  std::vector<std::string> aligned(lines.size());
  for (std::size_t column = 0; column < lines[0].size(); ++column) {
    std::size_t width = 0;
    for (const auto& line : lines) width = std::max(width, line[column].size());
    const bool is_words = column >= 2 && !table.rows[0].cells[column - 2].number;
    for (std::size_t line = 0; line < lines.size(); ++line) {
      const std::string& cell = lines[line][column];
      aligned[line] += is_words ? fmt::format("  {:<{}}", cell, width) : fmt::format("  {:>{}}", cell, width);
    }
  }

  std::string text = title + colours.paint(colours.faint, aligned[0] + "  " + table.label_heading) + '\n';
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    text += fmt::format("{}  {}\n", aligned[row + 1],
                        colours.paint(colours.cyan, table.rows[row].label_text(name_text)));
  }
  return text + note;
}

std::string advice_text(std::string_view title, std::span<const Suggestion> suggestions, std::uint64_t all_memory,
                        const Palette& colours) {
  std::string text;
  for (const Suggestion& suggestion : suggestions) {
    const std::string saving =
        fmt::format("Save {}{} ({}):", suggestion.is_upper_bound ? "up to " : "", size_text(suggestion.saved_bytes),
                    percent_text(suggestion.saved_bytes, all_memory));
    text += fmt::format("  {} {}\n", colours.paint(colours.green, saving), suggestion.text);
  }
  return text.empty() ? "" : fmt::format("\n{}\n{}", colours.paint(colours.bold, title), text);
}

// Takes the first rows out of the table.
Table first_rows_of(Table& table) {
  if (table.rows.size() <= rows_on_last_screen + 1) return std::exchange(table, {});
  Table first = table;
  first.rows.resize(rows_on_last_screen);
  first.label_heading += " (more above)";
  table.rows.erase(table.rows.begin(), table.rows.begin() + rows_on_last_screen);
  table.title += fmt::format(", after the first {} (which are below)", rows_on_last_screen);
  return first;
}

}  // namespace

std::string stats_text(const Stats& stats, const Growth* growth, const Palette& colours, std::size_t columns) {
  const Tally total = stats.total();
  std::string summary =
      fmt::format("{}: {} of memory, {}, {}, {} in file\n", subject_of(stats),
                  colours.paint(colours.bold, size_text(total.memory_bytes)), grouped(total.keys, "key"),
                  grouped(total.elements, "element"), size_text(total.file_bytes));
  for (const std::string& omission : omissions_of(stats)) summary += colours.paint(colours.yellow, omission) + '\n';
  std::string text = summary;
  for (const std::string& note : notes_on(stats)) text += colours.paint(colours.faint, note) + '\n';
  text = wrap_lines(text, columns);

  const std::size_t max_rows = std::max(default_stats_rows, stats.method.top);
  const auto show = [&](const Table& table) { text += table_text(table, total.memory_bytes, colours, columns); };
  show(type_table(stats));
  show(database_table(stats, max_rows));
  for (const Ranking ranking : rankings) show(key_table(stats, ranking));
  show(expiry_table(stats));
  show(file_table(stats, max_rows));
  show(slot_table(stats));
  Table patterns = pattern_table(stats, max_rows);
  if (growth != nullptr) {
    show(patterns);
    show(change_table("Change by database", "db", growth->databases, max_rows));
    show(change_table("Change by type", "type", growth->types, max_rows));
    show(grown_key_table(*growth));
    patterns = pattern_change_table(*growth, max_rows);
    summary += colours.paint(colours.bold, growth_summary(*growth)) + '\n';
    for (const std::string& doubt : growth->doubts) summary += colours.paint(colours.yellow, doubt) + '\n';
  }

  const std::vector<Suggestion> suggestions = suggestions_for(stats, name_text);
  const std::size_t first_advice = std::min(suggestions.size(), advice_on_last_screen);
  const Table first_patterns = first_rows_of(patterns);
  const auto advise = [&](std::string_view title, std::span<const Suggestion> some) {
    text += wrap_lines(advice_text(title, some, total.memory_bytes, colours), columns);
  };
  advise("Further advice", std::span(suggestions).subspan(first_advice));
  show(patterns);
  show(first_patterns);
  advise("Advice", std::span(suggestions).first(first_advice));
  text += schema_text(stats.patterns, max_rows, colours, columns);
  return text + '\n' + wrap_lines(summary, columns);
}

}  // namespace rdbkit
