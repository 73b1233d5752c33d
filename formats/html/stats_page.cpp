// Text from an input passes through escaped(), and goes between tags: never into an attribute or the script.
#include "formats/html/stats_page.hpp"

#include <fmt/core.h>

#include "formats/html/page_assets.hpp"
#include "formats/html/page_names.hpp"
#include "formats/html/secret_names.hpp"
#include "formats/text/stats_tables.hpp"
#include "formats/text/stats_words.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t default_page_rows = 100;
constexpr std::string_view search_box =
    R"(<input id=search type=search placeholder="Find a key, a pattern or a glob" aria-label=Search>)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char byte : text) {
    switch (byte) {
      case '&': html += "&amp;"; break;
      case '<': html += "&lt;"; break;
      case '>': html += "&gt;"; break;
      default: html += byte;
    }
  }
  return html;
}

std::string paragraphs(const std::vector<std::string>& texts, std::string_view style) {
  std::string html;
  for (const std::string& text : texts) html += fmt::format("<p class={}>{}</p>\n", style, escaped(text));
  return html;
}

std::string card(std::string_view id, std::string_view title, std::string_view body, const std::string& note = "") {
  return fmt::format("<section id={} class=card>\n<h2>{}</h2>\n{}{}</section>\n", id, title, body,
                     note.empty() ? "" : paragraphs({note}, "note"));
}

std::string tile(std::string_view title, std::string_view figure, std::string_view detail) {
  return fmt::format("<div class=card><h2>{}</h2><b>{}</b><span>{}</span></div>\n", title, figure, detail);
}

std::string bar(std::uint64_t bytes, const Table& table) {
  std::uint64_t maximum = 0;
  for (const Table::Row& row : table.rows) maximum = std::max(maximum, row.memory_bytes);
  return fmt::format("<span class=bar><span style=\"width:{}\"></span></span>", percent_text(bytes, maximum));
}

std::string flag_attribute(std::string_view name, bool is_set) {
  return is_set ? fmt::format(" data-{}", name) : "";
}

class Page {
 public:
  Page(const Stats& stats, const Growth* growth, bool has_full_names)
      : stats_(stats), growth_(growth), total_(stats.total()) {
    if (!has_full_names) secrets_.emplace(stats, growth);
    for (const auto& [text, count] : stats.patterns) {
      if (count.is_folded) folded_.insert(text);
    }
    if (growth == nullptr) return;
    for (const Growth::Row& row : growth->all_patterns) {
      if (row.is_joined) folded_.insert(row.name);
    }
  }

  std::string body() const {
    const std::size_t max_rows = std::max(default_page_rows, stats_.method.top);
    std::string html = fmt::format("<header><div><h1>Where the memory goes</h1><p>{}</p></div>\n{}</header>\n",
                                   escaped(subject_of(stats_)), search_box);
    html += paragraphs(omissions_of(stats_), "warning");
    if (growth_ != nullptr) html += paragraphs(growth_->doubts, "warning");
    html += totals() + treemap() + changes() + advice();
    html += sortable("patterns", pattern_table(stats_, PatternTable::max_reported));
    for (const Ranking ranking : rankings) {
      html += sortable(fmt::format("top-{}", name_of(ranking)), key_table(stats_, ranking));
    }
    html += side_by_side(chart("types", type_table(stats_)), chart("expiry", expiry_table(stats_)));
    html += sortable("files", file_table(stats_, max_rows));
    html += side_by_side(chart("databases", database_table(stats_, 15)), chart("slots", slot_table(stats_)));
    std::vector<std::string> notes = notes_on(stats_);
    if (has_shortened_a_name_)
      notes.emplace_back(
          "Random tokens in names end in … here, since they may be secret. --full-names shows them.");
    return html + fmt::format("<footer>\n{}</footer>\n", paragraphs(notes, "note"));
  }

 private:
  static std::string side_by_side(const std::string& left, const std::string& right) {
    return fmt::format("<div class=pair>\n{}{}</div>\n", left, right);
  }

  std::string share(std::uint64_t bytes) const { return percent_text(bytes, total_.memory_bytes); }

  std::string totals() const {
    const Tally& lasting = stats_.expiry[no_expiry_band];
    std::uint64_t saved = 0;
    for (const Advice& advice : stats_.advice) saved += advice.saved_bytes;
    return fmt::format(
        "<section id=totals>\n{}{}{}{}</section>\n",
        tile("Estimated memory", size_text(total_.memory_bytes), size_text(total_.file_bytes) + " in file"),
        tile("Keys", grouped(total_.keys), grouped(total_.elements, "element")),
        tile("Never expires", share(lasting.memory_bytes), "of the memory, in " + grouped(lasting.keys, "key")),
        growth_ != nullptr
            ? tile("Change", signed_size(growth_->total.memory_bytes()), escaped(growth_summary(*growth_)))
            : tile("Packing would save", size_text(saved), share(saved) + " of the memory"));
  }

  PageName name_on_page(std::string_view name) const {
    const std::string shown = secrets_ ? secrets_->shortened(name) : std::string(name);
    has_shortened_a_name_ |= shown != name;
    return page_name(shown, stats_.method.syntax);
  }
  NameText labels() const {
    return [this](std::string_view name) { return name_on_page(name).label; };
  }

  // The script builds the tree from the parts of each pattern. Under --since they are the rows that were compared,
  // so that the change of a group is the sum of its rows.
  std::string treemap() const {
    std::string rows;
    if (growth_ == nullptr) {
      for (const auto& [text, count] : stats_.patterns)
        rows += map_row(text, count.tally, count.is_approximate, "");
    } else {
      for (const Growth::Row& row : growth_->all_patterns)
        rows += map_row(row.name, row.now, row.is_approximate, fmt::format(" data-change={}", row.memory_bytes()));
    }
    if (rows.empty()) return "";
    const std::string html = fmt::format(
        "<nav id=path aria-label=Zoom></nav><div id=map></div><p id=detail aria-live=polite></p>\n"
        "<noscript>The map needs JavaScript.</noscript>\n<template id=pattern-parts "
        "data-total={}>\n{}</template>\n",
        total_.memory_bytes, rows);
    return card(
        "treemap", "Memory by key pattern", html,
        growth_ != nullptr
            ? "Red has grown, blue has shrunk, and grey is as it was. The stronger the "
              "colour, the larger the share that changed. What has shrunk or gone is drawn at its earlier size."
            : "");
  }

  std::string map_row(const std::string& pattern, const Tally& tally, bool is_approximate,
                      std::string_view change) const {
    std::string html = fmt::format("<p data-memory={} data-keys={}{}{}{}>", tally.memory_bytes, tally.keys,
                                   flag_attribute("approximate", is_approximate),
                                   flag_attribute("folded", folded_.contains(pattern)), change);
    for (const std::string& part : name_on_page(pattern).escaped_parts)
      html += fmt::format("<i>{}</i>", escaped(part));
    return html + "</p>\n";
  }

  // The search needs the name itself, where the cell shows it marked, in quotes or cut short.
  std::string label_cell(const Table::Row& row) const {
    const std::string label = row.label_text(labels());
    std::string cell = fmt::format(
        "<td class=name{}>{}", flag_attribute("folded", row.name && folded_.contains(*row.name)), escaped(label));
    if (!row.name) return cell;
    const std::string whole = name_on_page(*row.name).escaped;
    return whole == label ? cell : fmt::format("{}<template>{}</template>", cell, escaped(whole));
  }

  std::string changes() const {
    if (growth_ == nullptr) return "";
    return sortable("changes", pattern_change_table(*growth_, growth_->patterns.size())) +
           sortable("grown", grown_key_table(*growth_)) +
           side_by_side(
               sortable("type-changes", change_table("Change by type", "type", growth_->types, default_page_rows)),
               sortable("database-changes",
                        change_table("Change by database", "db", growth_->databases, default_page_rows)));
  }

  std::string advice() const {
    std::string items;
    for (const Suggestion& suggestion : suggestions_for(stats_, labels())) {
      items += fmt::format("<li><b>{}{}</b><span>{}</span></li>\n", suggestion.is_upper_bound ? "up to " : "",
                           size_text(suggestion.saved_bytes), escaped(suggestion.text));
    }
    return items.empty() ? "" : card("advice", "What would save memory", "<ul>\n" + items + "</ul>\n");
  }

  // For the tables whose first cell is the number of keys.
  std::string chart(std::string_view id, const Table& table) const {
    if (table.rows.empty()) return "";
    std::string html = "<table class=chart>\n";
    for (const Table::Row& row : table.rows) {
      const std::uint64_t keys = row.cells.front().number.value_or(0);
      html += fmt::format("<tr><th scope=row>{}<td>{}<td class=number>{}<td class=number>{}<td class=number>{}\n",
                          escaped(row.label), bar(row.memory_bytes, table), size_text(row.memory_bytes),
                          share(row.memory_bytes), keys == 0 ? "" : grouped(keys, "key"));
    }
    return card(id, table.title, html + "</table>\n", table.note);
  }

  std::string sortable(std::string_view id, const Table& table) const {
    if (table.rows.empty()) return table.note.empty() ? "" : card(id, table.title, "", table.note);
    const auto heading = [](std::string_view text, bool is_number) {
      return fmt::format("<th{}><button>{}</button>", is_number ? " class=number" : "", text);
    };
    const auto cell = [](const Table::Cell& value) {
      return value.number ? fmt::format("<td class=number data-value={}{}>{}", value.is_negative ? "-" : "",
                                        *value.number, escaped(value.text))
                          : "<td>" + escaped(value.text);
    };
    std::string html = "<div class=scroll><table class=sortable>\n<thead><tr>";
    html += heading(table.label_heading, false) + heading("memory", true) + heading("share", true);
    for (std::size_t column = 0; column < table.headings.size(); ++column) {
      html += heading(table.headings[column], table.rows[0].cells[column].number.has_value());
    }
    html += "\n<tbody>\n";
    for (const Table::Row& row : table.rows) {
      html += "<tr>" + label_cell(row) + cell({size_text(row.memory_bytes), row.memory_bytes}) +
              cell({share(row.memory_bytes), row.memory_bytes});
      for (const Table::Cell& value : row.cells) html += cell(value);
      html += '\n';
    }
    return card(id, table.title, html + "</table></div>\n", table.note);
  }

  const Stats& stats_;
  const Growth* growth_;
  std::optional<SecretNames> secrets_;
  mutable bool has_shortened_a_name_ = false;
  Tally total_;
  std::set<std::string_view> folded_;  // The patterns in which a * stands for any name.
};

}  // namespace

std::string stats_page(const Stats& stats, const Growth* growth, bool has_full_names) {
  return fmt::format(R"(<!doctype html>
<html lang=en>
<meta charset=utf-8>
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name=viewport content="width=device-width, initial-scale=1">
<title>Memory of {}</title>
<style>
{}</style>
<main>
{}</main>
<script>
{}</script>
</html>
)",
                     escaped(subject_of(stats)), page_style, Page(stats, growth, has_full_names).body(),
                     page_script);
}

}  // namespace rdbkit
