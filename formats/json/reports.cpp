#include "json/reports.hpp"

#include "json/emit.hpp"

namespace rdbkit {
namespace {

void add_place(JsonObject& object, const Place& place) {
  object.number("offset", place.offset).number("db", place.db);
  if (place.key) object.text("key", *place.key);
}

}  // namespace

void write_json_report(Output& out, const ValidationReport& report, std::string_view advice) {
  JsonObject object(out);
  object.text("file", report.file).flag("valid", report.valid());
  if (report.format) object.number("rdb_version", report.format->version);
  if (report.target != nullptr) object.text("target", report.target->name);
  object.number("keys", report.keys)
      .flag("read_to_end", report.read_to_end)
      .flag("has_checksum", report.has_checksum);
  object.texts("modules", report.modules).texts("metadata_classes", report.metadata_classes);
  object.number("errors", report.findings.errors()).number("warnings", report.findings.warnings());
  object.array("findings", report.findings.listed(), [&](const Finding& finding) {
    JsonObject item(out);
    item.text("severity", finding.severity == Severity::error ? "error" : "warning")
        .text("code", name_of(finding.code));
    add_place(item, finding.place);
    item.text("message", finding.message).close();
  });
  if (!advice.empty()) object.text("advice", advice);
  object.close();
  out.put('\n');
}

}  // namespace rdbkit
