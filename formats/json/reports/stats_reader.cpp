#include "formats/json/reports/schema_json.hpp"
#include "formats/json/reports/stats_json.hpp"
#include "formats/json/syntax/document.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/utf16.hpp"

namespace rdbkit {
namespace {

std::uint64_t figure(const JsonNode& node) { return node.count(StatsSum::largest_figure); }

Tally tally_in(const JsonNode& row) {
  return {figure(row["keys"]), figure(row["elements"]), figure(row["file_bytes"]), figure(row["memory_bytes"])};
}

std::optional<std::uint64_t> optional_count(const JsonNode& row, std::string_view member) {
  const std::optional<JsonNode> node = row.find(member);
  return node ? std::optional(node->count()) : std::nullopt;
}

std::optional<UnixMs> optional_time(const JsonNode& row, std::string_view member) {
  const std::optional<JsonNode> node = row.find(member);
  return node ? std::optional(node->integer()) : std::nullopt;
}

bool optional_flag(const JsonNode& row, std::string_view member) {
  const std::optional<JsonNode> node = row.find(member);
  return node && node->flag();
}

template <typename Enum>
Enum named(const JsonNode& node, std::optional<Enum> (*parse)(std::string_view)) {
  const std::string name = node.text();
  const std::optional<Enum> value = parse(name);
  if (!value) node.fail_as(fmt::format("is {}, which this rdbkit does not know", in_quotes(name, 40)));
  return *value;
}

// The rows of a section share out a total. A report that was edited or damaged shows here, and a sound one can be
// added to others without any figure wrapping.
class Budget {
 public:
  Budget(JsonNode section, const Tally& total) : section_(std::move(section)), left_(total) {}

  Tally take(const Tally& part) {
    for (const auto member : {&Tally::keys, &Tally::elements, &Tally::file_bytes, &Tally::memory_bytes}) {
      if (part.*member > left_.*member) fail_to_add_up();
      left_.*member -= part.*member;
    }
    return part;
  }
  const Tally& left() const { return left_; }
  void check_spent() const {
    if (left_ != Tally()) fail_to_add_up();
  }

 private:
  [[noreturn]] void fail_to_add_up() const {
    section_.fail_as("does not add up to the report's totals; make the report again from its snapshots");
  }

  JsonNode section_;
  Tally left_;
};

// Calls read_row(row, its tally) for each item of a section that adds up to `total`.
template <typename ReadRow>
void read_rows(const JsonNode& section, const Tally& total, ReadRow read_row) {
  Budget budget(section, total);
  for (const JsonNode& row : section.items()) read_row(row, budget.take(tally_in(row)));
  budget.check_spent();
}

StatsMethod method_in(const JsonNode& report) {
  std::vector<std::string> separators;
  for (const JsonNode& separator : report["separators"].items()) separators.push_back(separator.text());
  const std::uint64_t top = report["top"].count(StatsMethod::longest_top);
  if (top == 0) report["top"].fail_as("must be 1 or more");
  return {named(report["allocator"], parse_allocator), KeySyntax(std::move(separators)), top};
}

void read_expiry(const JsonNode& section, const Tally& of_keys, Stats& stats) {
  Budget budget(section, of_keys);
  for (std::size_t band = 0; band < expiry_bands.size(); ++band) {
    stats.expiry[band] = budget.take(tally_in(section[expiry_bands[band].name]));
  }
  budget.check_spent();
}

void read_slots(const JsonNode& section, const Tally& of_keys, Stats& stats) {
  Budget budget(section, {.keys = of_keys.keys, .memory_bytes = of_keys.memory_bytes});
  for (const JsonNode& row : section.items()) {
    const std::vector<JsonNode> figures = row.items();
    if (figures.size() < 3) row.fail_as("must be a slot, its keys and its memory");
    const Tally tally = budget.take({.keys = figure(figures[1]), .memory_bytes = figure(figures[2])});
    if (tally.keys == 0) row.fail_as("must have a key");
    stats.slots[figures[0].count(slot_count - 1)] += {tally.keys, tally.memory_bytes};
  }
  budget.check_spent();
}

KeyFacts key_in(const JsonNode& row) {
  return {row["file"].text(),
          row["db"].count(),
          row["key"].text(KeyFacts::longest_name),
          row["key_bytes"].count(),
          named(row["type"], parse_type),
          named(row["encoding"], parse_encoding),
          {1, figure(row["elements"]), figure(row["file_bytes"]), figure(row["memory_bytes"])},
          optional_time(row, "expires_at_ms"),
          optional_count(row, "idle_s"),
          optional_count(row, "frequency")};
}

void read_top_keys(const JsonNode& section, Stats& stats) {
  for (const Ranking ranking : rankings) {
    for (const JsonNode& row : section[name_of(ranking)].items()) {
      const KeyFacts key = key_in(row);
      if (!takes_part(ranking, key)) row.fail_as("lacks what its list is ranked by");
      stats.top_keys[static_cast<std::size_t>(ranking)].add({score_of(ranking, key, key.tally), key});
    }
  }
}

void read_advice(const JsonNode& section, const Tally& of_keys, Stats& stats) {
  Budget budget(section, of_keys);
  for (const JsonNode& row : section.items()) {
    Packing packing{named(row["type"], parse_type), named(row["encoding"], parse_encoding)};
    packing.entries_needed = optional_count(row["settings"], packing.entries_setting()).value_or(0);
    packing.value_needed = optional_count(row["settings"], packing.value_setting()).value_or(0);
    const Tally saved = budget.take({.keys = figure(row["keys"]), .memory_bytes = figure(row["saved_bytes"])});
    stats.add({packing, saved.keys, saved.memory_bytes});
  }
}

Stats stats_in(const JsonNode& report) {
  if (const std::uint64_t version = report["stats_version"].count(); version != stats_version) {
    fail(
        ErrorCode::unsupported_version,
        "these stats have version {}, and this rdbkit reads version {}; add them up with the rdbkit that made them",
        version, stats_version);
  }
  Stats stats(method_in(report));
  const Tally total = tally_in(report);
  const JsonNode overhead = report["overhead"];
  Budget budget(overhead, total);
  stats.overhead =
      budget.take({.file_bytes = figure(overhead["file_bytes"]), .memory_bytes = figure(overhead["memory_bytes"])});
  const Tally of_keys = budget.left();

  stats.filtered_keys = figure(report["filtered_keys"]);
  for (const JsonNode& name : report["unread_files"].items()) stats.unread_files.push_back(name.text());
  if (const std::optional<JsonNode> omissions = report.find("omissions")) {
    for (const JsonNode& omission : omissions->items()) stats.omissions.push_back(omission.text());
  }
  read_rows(report["files"], total, [&](const JsonNode& row, const Tally& tally) {
    stats.files.push_back({row["file"].text(), row["release"].text(), tally, row["slots"].count(slot_count),
                           optional_time(row, "saved_at_ms"), optional_count(row, "used_memory"),
                           optional_flag(row, "cluster_node"), optional_flag(row, "for_target")});
  });
  read_rows(report["databases"], of_keys, [&](const JsonNode& row, const Tally& tally) {
    Stats::Database& database = stats.databases[row["db"].count()];
    database.tally += tally;
    database.expiring_keys += row["expiring_keys"].count(tally.keys);
  });
  read_rows(report["types"], of_keys, [&](const JsonNode& row, const Tally& tally) {
    stats.types[{named(row["type"], parse_type), named(row["encoding"], parse_encoding)}] += tally;
  });
  stats.spelling = optional_count(report, "pattern_spelling").value_or(1) > 1 ? Spelling::second : Spelling::first;
  read_rows(report["patterns"], of_keys, [&](const JsonNode& row, Tally tally) {
    if (const std::optional<JsonNode> expiring = row.find("expiring_keys")) {
      tally.expiring_keys = expiring->count(tally.keys);
      tally.expiring_bytes = row["expiring_memory_bytes"].count(tally.memory_bytes);
    } else {
      stats.is_from_first_model = true;
    }
    stats.patterns.push_back({row["pattern"].text(KeySyntax::longest_pattern),
                              {.tally = tally,
                               .is_folded = row["folded"].flag(),
                               .is_approximate = row["approximate"].flag(),
                               .is_respelled = optional_flag(row, "respelled")}});
    if (const std::optional<JsonNode> schema = row.find("schema"))
      stats.patterns.back().count.own_schema() = read_schema(*schema, tally.keys);
  });
  if (stats.patterns.size() > PatternTable::max_reported) {
    report["patterns"].fail_as(fmt::format("must have {} at most", counted(PatternTable::max_reported, "item")));
  }
  read_expiry(report["expiry"], of_keys, stats);
  read_slots(report["slots"], of_keys, stats);
  read_top_keys(report["top_keys"], stats);
  read_advice(report["advice"], of_keys, stats);
  return stats;
}

}  // namespace

// A tool may have put the members in another order, and the opening may end within the first.
bool looks_like_stats(std::string_view opening) {
  const std::vector<std::string> names = first_member_names(opening_as_utf8(opening));
  const auto has = [&](std::string_view name) { return std::ranges::count(names, name) > 0; };
  return !has("type") && !has("key") && !has("value") &&
         (has("stats_version") || has("advice") || has("files") || has("patterns") || has("slots") ||
          has("top_keys"));
}

void read_stats(InputFile& file, const std::function<void(Stats)>& on_report) {
  try {
    read_json_documents(as_utf8(file.read(), file.name(), ErrorCode::bad_json), [&](const JsonNode& document) {
      for (const JsonNode& report : document.is_array() ? document.items() : std::vector{document}) {
        on_report(stats_in(report));
      }
    });
  } catch (Error& error) {
    error.add_place({.file = file.name()});
    throw;
  }
}

}  // namespace rdbkit
