#include <fmt/core.h>

#include "formats/json/reports/schema_json.hpp"
#include "formats/json/reports/stats_json.hpp"
#include "formats/json/syntax/emit.hpp"
#include "lib/analysis/stats/shards.hpp"

namespace rdbkit {
namespace {

JsonObject& with_tally(JsonObject& object, const Tally& tally) {
  return object.number("keys", tally.keys)
      .number("elements", tally.elements)
      .number("file_bytes", tally.file_bytes)
      .number("memory_bytes", tally.memory_bytes);
}

void write_file(Output& out, const FileSummary& file) {
  with_tally(JsonObject(out).text("file", file.name).text("release", file.release), file.total)
      .number("slots", file.slots)
      .number("saved_at_ms", file.saved_at_ms)
      .number("used_memory", file.used_memory)
      .flag("cluster_node", file.is_cluster_node)
      .flag("for_target", file.is_for_target)
      .close();
}

void write_pattern(Output& out, const Pattern& pattern, bool tells_expiry) {
  const Tally& tally = pattern.count.tally;
  JsonObject object(out);
  with_tally(object.text("pattern", pattern.text), tally);
  if (tells_expiry)
    object.number("expiring_keys", tally.expiring_keys).number("expiring_memory_bytes", tally.expiring_bytes);
  object.flag("folded", pattern.count.is_folded).flag("approximate", pattern.count.is_approximate);
  if (pattern.count.is_respelled) object.flag("respelled", true);
  if (pattern.count.schema) write_schema(object.member("schema"), *pattern.count.schema);
  object.close();
}

void write_growth(Output& out, JsonObject& report, const Growth& growth) {
  const auto with_change = [](JsonObject& object, const Growth::Row& row) -> JsonObject& {
    return object.number("keys", row.keys()).number("memory_bytes", row.memory_bytes());
  };
  JsonObject since(report.member("since"));
  with_change(since, growth.total).array("files", growth.older_files, [&](const FileSummary& file) {
    write_file(out, file);
  });
  since.texts("doubts", growth.doubts)
      .number("unlisted_grown_keys", growth.unlisted_keys)
      .flag("unchecked_large_keys", growth.has_unchecked_keys)
      .close();
  report.array("changes", growth.patterns, [&](const Growth::Row& row) {
    with_change(JsonObject(out).text("pattern", row.name), row)
        .flag("joined", row.is_joined)
        .flag("approximate", row.is_approximate)
        .close();
  });
  report.array("type_changes", growth.types,
               [&](const Growth::Row& row) { with_change(JsonObject(out).text("type", row.name), row).close(); });
  report.array("database_changes", growth.databases, [&](const Growth::Row& row) {
    JsonObject object(out);
    object.member("db").write(row.name);
    with_change(object, row).close();
  });
  report.array("grown_keys", growth.keys, [&](const Growth::Key& key) {
    JsonObject(out)
        .number("db", key.facts.db)
        .text("key", key.facts.name)
        .text("type", name_of(key.facts.type))
        .number("memory_bytes", key.facts.tally.memory_bytes)
        .number("grown_bytes", key.grown_by)
        .flag("new", key.is_new)
        .flag("at_least", key.is_at_least)
        .close();
  });
}

void write_key(Output& out, const KeyFacts& key) {
  JsonObject(out)
      .text("file", key.file)
      .number("db", key.db)
      .text("key", key.name)
      .number("key_bytes", key.name_size)
      .text("type", name_of(key.type))
      .text("encoding", name_of(key.encoding))
      .number("elements", key.tally.elements)
      .number("file_bytes", key.tally.file_bytes)
      .number("memory_bytes", key.tally.memory_bytes)
      .number("expires_at_ms", key.expires_at_ms)
      .number("idle_s", key.idle_s)
      .number("frequency", key.frequency)
      .close();
}

void write_advice(Output& out, const Advice& advice) {
  const Packing& packing = advice.packing;
  JsonObject object(out);
  object.text("type", name_of(packing.type)).text("encoding", name_of(packing.encoding));
  JsonObject settings(object.member("settings"));
  if (packing.entries_needed != 0) settings.number(packing.entries_setting(), packing.entries_needed);
  if (packing.value_needed != 0) settings.number(packing.value_setting(), packing.value_needed);
  settings.close();
  object.number("keys", advice.keys).number("saved_bytes", advice.saved_bytes).close();
}

void write_expiry(Output& out, const Stats& stats) {
  JsonObject bands(out);
  for (std::size_t index = 0; index < expiry_bands.size(); ++index) {
    JsonObject band(bands.member(expiry_bands[index].name));
    with_tally(band, stats.expiry[index]).close();
  }
  bands.close();
}

void write_top_keys(Output& out, const Stats& stats) {
  JsonObject lists(out);
  for (const Ranking ranking : rankings) {
    lists.array(name_of(ranking), stats.top(ranking), [&](const KeyFacts& key) { write_key(out, key); });
  }
  lists.close();
}

// There may be 16384, so each is only [slot, keys, memory bytes].
void write_slots(Output& out, const Stats& stats) {
  std::string_view separator;
  out.put('[');
  for (std::size_t slot = 0; slot < stats.slots.size(); ++slot) {
    const auto [keys, memory_bytes] = stats.slots[slot];
    if (keys > 0) out.write(fmt::format("{}[{},{},{}]", std::exchange(separator, ","), slot, keys, memory_bytes));
  }
  out.put(']');
}

}  // namespace

void write_json_report(Output& out, const Stats& stats, const Growth* growth) {
  JsonObject report(out);
  with_tally(report.number("stats_version", stats_version), stats.total())
      .text("allocator", name_of(stats.method.allocator))
      .texts("separators", stats.method.syntax.separators())
      .number("pattern_spelling", static_cast<unsigned>(stats.spelling))
      .number("top", stats.method.top)
      .number("filtered_keys", stats.filtered_keys);
  JsonObject(report.member("overhead"))
      .number("file_bytes", stats.overhead.file_bytes)
      .number("memory_bytes", stats.overhead.memory_bytes)
      .close();
  report.array("files", stats.files, [&](const FileSummary& file) { write_file(out, file); });
  report.texts("unread_files", stats.unread_files);
  report.flag("partial", stats.is_partial()).texts("omissions", stats.omissions);
  if (const std::optional<std::string> sign = sign_of_missing_shards(stats)) report.text("missing_shards", *sign);
  report.array("databases", stats.databases, [&](const auto& row) {
    const auto& [db, database] = row;
    with_tally(JsonObject(out).number("db", db), database.tally)
        .number("expiring_keys", database.expiring_keys)
        .close();
  });
  report.array("types", stats.types, [&](const auto& row) {
    const auto [type, encoding] = row.first;
    with_tally(JsonObject(out).text("type", name_of(type)).text("encoding", name_of(encoding)), row.second).close();
  });
  write_expiry(report.member("expiry"), stats);
  report.array("patterns", stats.patterns,
               [&](const Pattern& pattern) { write_pattern(out, pattern, !stats.is_from_first_model); });
  write_top_keys(report.member("top_keys"), stats);
  report.array("advice", stats.advice, [&](const Advice& advice) { write_advice(out, advice); });
  write_slots(report.member("slots"), stats);
  if (growth != nullptr) write_growth(out, report, *growth);
  report.close();
  out.put('\n');
}

}  // namespace rdbkit
