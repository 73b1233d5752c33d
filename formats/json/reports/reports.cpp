#include "formats/json/reports/reports.hpp"

#include <span>

#include "formats/json/syntax/emit.hpp"
#include "lib/modules/module_types.hpp"

namespace rdbkit {
namespace {

template <typename Item>
std::span<const Item> first_of(const std::vector<Item>& items) {
  return std::span(items).first(std::min(items.size(), RepairReport::max_listed));
}

void add_place(JsonObject& object, const Place& place) {
  object.number("offset", place.offset).number("line", place.line).number("db", place.db);
  if (place.key) object.text("key", *place.key);
}

}  // namespace

void write_json_report(Output& out, const ValidateResult::File& report, std::string_view advice) {
  const Release* target = release_if_named(report.target);
  JsonObject object(out);
  object.text("file", report.name).flag("valid", report.valid());
  if (report.is_json) object.flag("is_json", true);
  if (report.format) object.number("rdb_version", report.format->version);
  if (!report.dialect.empty()) object.text("dialect", report.dialect);
  if (!report.wrapping.empty()) object.texts("wrapping", report.wrapping);
  if (target != nullptr) object.text("target", target->name);
  object.number("keys", report.keys)
      .flag("read_to_end", report.read_to_end)
      .flag("has_checksum", report.has_checksum);
  object.texts("modules", report.modules).texts("metadata_classes", report.metadata_classes);
  if (!report.modules.empty()) {
    object.array("module_products", report.modules, [&](std::string_view module) {
      JsonObject item(out);
      item.text("module", module);
      if (!product_of(module).empty()) item.text("product", product_of(module));
      if (target != nullptr) item.flag("comes_with_target", comes_with(*target, module));
      item.close();
    });
  }
  if (report.needs_cluster) object.flag("needs_cluster", true);
  if (report.aof) {
    JsonObject(object.member("aof"))
        .text("read_as", report.aof->read_as)
        .number("commands", report.aof->commands)
        .number("unreplayed_commands", report.aof->unreplayed_commands)
        .number("failed_commands", report.aof->failed_commands)
        .number("first_time_ms", report.aof->first_time_ms)
        .number("last_time_ms", report.aof->last_time_ms)
        .close();
  }
  object.number("errors", report.error_count).number("warnings", report.warning_count);
  object.array("findings", report.findings, [&](const Finding& finding) {
    JsonObject item(out);
    item.text("severity", finding.severity == Severity::error ? "error" : "warning")
        .text("code", name_of(finding.code));
    if (!finding.place.file.empty() && finding.place.file != report.name) item.text("file", finding.place.file);
    add_place(item, finding.place);
    item.text("message", finding.message).close();
  });
  if (!advice.empty()) object.text("advice", advice);
  object.close();
  out.put('\n');
}

void write_json_report(Output& out, const RepairReport& report) {
  constexpr auto checksum_names = std::to_array<std::string_view>({"right", "wrong", "absent", "unreachable"});
  JsonObject object(out);
  object.text("file", report.file).flag("complete", report.is_complete()).text("target", report.written_for->name);
  object.number("keys", report.keys).number("announced_keys", report.announced_keys);
  object.number("missing_keys", report.missing_keys).number("copies", report.copies);
  if (!report.notes.empty()) object.texts("notes", report.notes);
  object.text("checksum", checksum_names.at(static_cast<std::size_t>(report.checksum)));
  if (const std::string_view doubt = report.checksum_doubt(); !doubt.empty()) object.text("message", doubt);
  if (!report.wrapper_damage.empty()) object.text("wrapper_damage", report.wrapper_damage);
  if (!report.left_behind.empty()) object.texts("left_behind", report.left_behind);
  object.array("lost_ranges", first_of(report.gaps), [&](const Gap& gap) {
    JsonObject item(out);
    item.number("offset", gap.start).number("size", gap.end - gap.start).text("cause", gap.cause);
    if (gap.keys_after > 0) {
      JsonObject(item.member("keys_after"))
          .number("count", gap.keys_after)
          .number("assumed_db", gap.assumed_db)
          .flag("starts_database", gap.starts_database)
          .texts("first", gap.first_keys_after)
          .text("last", gap.last_key_after)
          .close();
    }
    item.close();
  });
  const auto write_note = [&](const KeyNote& note) {
    JsonObject(out)
        .number("offset", note.offset)
        .number("db", note.db)
        .text("key", note.key)
        .text("reason", note.reason)
        .close();
  };
  std::vector<KeyNote> doubtful = report.doubtful_keys;
  doubtful.insert(doubtful.end(), report.garbled_keys.begin(), report.garbled_keys.end());
  object.array("lost_keys", first_of(report.lost_keys), write_note);
  object.array("partial_keys", first_of(report.partial_keys), write_note);
  object.array("rebuilt_keys", first_of(report.rebuilt_keys), write_note);
  object.array("doubtful_keys", first_of(doubtful), write_note);
  object.array("empty_keys", first_of(report.empty_keys), write_note);
  JsonObject(object.member("counts"))
      .number("lost_ranges", report.gaps.size())
      .number("lost_keys", report.lost_keys.size())
      .number("partial_keys", report.partial_keys.size())
      .number("rebuilt_keys", report.rebuilt_keys.size())
      .number("doubtful_keys", report.doubtful_keys.size() + report.garbled_count)
      .number("empty_keys", report.empty_keys.size())
      .close();
  if (report.garbled_count > 0) {
    object.member("unsure_from");
    write_note(report.garbled_keys.front());
  }
  if (report.aof) {
    JsonObject aof(object.member("aof"));
    aof.number("commands", report.aof->commands).number("gap_count", report.aof->gap_count);
    aof.array("gaps", report.aof->gaps, [&](const CommandGap& gap) {
      JsonObject item(out);
      item.text("file", gap.file).number("offset", gap.start).number("size", gap.end - gap.start);
      item.text("cause", gap.cause).number("assumed_db", gap.assumed_db).close();
    });
    aof.close();
  }
  object.number("dropped_for_target", report.dropped_for_target).close();
  out.put('\n');
}

}  // namespace rdbkit
