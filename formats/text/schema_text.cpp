#include "formats/text/schema_text.hpp"

#include <fmt/format.h>

#include "formats/text/long_lines.hpp"
#include "formats/text/stats_words.hpp"

namespace rdbkit {
namespace {

using CountedNames = std::vector<const NameCounts::Entry*>;

// 1,234+ if there may be more.
std::string key_count_text(const NameCounts::Count& count) {
  return grouped(count.keys) + (count.is_lower_bound ? "+" : "");
}

std::string types_and_formats_text(const Schema& schema, std::size_t max_formats) {
  std::vector<std::string> types;
  types.reserve(schema.types.size());
  for (const auto& [type, keys] : schema.types) types.push_back(fmt::format("{} {}", name_of(type), grouped(keys)));
  std::string text = fmt::format("    types: {}\n", fmt::join(types, ", "));

  std::vector<std::string> formats;
  for (const NameCounts::Entry* format : schema.formats.commonest_first()) {
    if (formats.size() < max_formats)
      formats.push_back(fmt::format("{} {}", format->first, key_count_text(format->second)));
  }
  if (schema.formats.size() > max_formats || schema.formats.is_partial()) formats.emplace_back("and others");
  if (!formats.empty()) text += fmt::format("    formats: {}\n", fmt::join(formats, ", "));
  return text;
}

// The name comes last, so that a long or wide one moves no column.
std::string field_table_text(const CountedNames& fields, std::uint64_t all_keys, const Palette& colours) {
  if (fields.empty()) return "";
  std::vector<std::array<std::string, 4>> rows = {{"keys", "share", "kinds", "field"}};
  rows.reserve(fields.size() + 1);
  for (const NameCounts::Entry* field : fields) {
    const auto& [name, count] = *field;
    rows.push_back({key_count_text(count), percent_text(count.keys, all_keys),
                    fmt::to_string(fmt::join(count.kinds.names(), ", ")), name_text(name)});
  }
  std::array<std::size_t, 3> widths{};
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  std::string text;
  for (const auto& [keys, share, kinds, name] : rows) {
    const std::string line =
        fmt::format("    {:>{}}  {:>{}}  {:<{}}  {}", keys, widths[0], share, widths[1], kinds, widths[2], name);
    text += text.empty() ? colours.paint(colours.faint, line) : line;
    text += '\n';
  }
  return text;
}

std::string schema_notes(const Schema& schema, std::size_t fields_shown) {
  std::string notes;
  const std::size_t hidden = schema.fields.size() - fields_shown;
  if (schema.fields.is_partial()) {
    notes += "    The list is partial: there are too many fields, or their names are too long. They may be data.\n";
  } else if (hidden > 0) {
    notes += fmt::format("    ({} more; --top shows them)\n", grouped(hidden));
  }
  if (schema.undecoded_keys > 0)
    notes += fmt::format("    A value could not be decoded in {}.\n", grouped(schema.undecoded_keys, "key"));
  return notes;
}

}  // namespace

std::string schema_text(std::span<const Pattern> patterns, std::size_t max_rows, const Palette& colours,
                        std::size_t columns) {
  if (patterns.empty() || !patterns.front().count.schema) return "";
  std::string text = fmt::format("\n{}\n", colours.paint(colours.bold, "Schema"));
  for (const auto& [pattern, count] : patterns.first(std::min(max_rows, patterns.size()))) {
    const Schema& schema = *count.schema;
    CountedNames fields = schema.fields.commonest_first();
    fields.resize(std::min(max_rows, fields.size()));
    text += fmt::format("  {}{} ({})\n", count.is_approximate ? "~ " : "",
                        colours.paint(colours.cyan, name_text(pattern)), grouped(count.tally.keys, "key"));
    text += wrap_lines(types_and_formats_text(schema, max_rows), columns);
    text += field_table_text(fields, count.tally.keys, colours);
    text += wrap_lines(schema_notes(schema, fields.size()), columns, 0);
  }
  if (patterns.size() > max_rows)
    text += fmt::format("  ({} more; --top shows them)\n", grouped(patterns.size() - max_rows));
  return text;
}

}  // namespace rdbkit
