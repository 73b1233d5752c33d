#include "text/reports.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

std::string listed(const std::set<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += text.empty() ? name : ", " + name;
  return text;
}

std::string verdict(const ValidationReport& report, const Palette& colours) {
  const std::string subject = report.target != nullptr ? fmt::format("valid for {}", report.target->name) : "valid";
  std::string text =
      report.valid() ? colours.paint(colours.green, subject) : colours.paint(colours.red, "not " + subject);
  if (report.findings.errors() > 0) text += ", " + counted(report.findings.errors(), "error");
  if (report.findings.warnings() > 0) text += ", " + counted(report.findings.warnings(), "warning");
  if (!report.format) return text;
  return fmt::format("{} ({}, {}{})", text, describe(*report.format), counted(report.keys, "key"),
                     !report.read_to_end   ? " up to the damage; the rest could not be checked"
                     : report.has_checksum ? ""
                                           : ", no checksum");
}

}  // namespace

std::string report_text(const ValidationReport& report, const Palette& colours) {
  const std::string file = printable(report.file);
  const Findings& findings = report.findings;
  std::string text;
  for (const Finding& finding : findings.listed()) {
    text += fmt::format("{}: {}: {}: {} [{}]\n", file, describe_position(finding.place),
                        finding.severity == Severity::error ? colours.paint(colours.red, "error")
                                                            : colours.paint(colours.yellow, "warning"),
                        printable(finding.message), name_of(finding.code));
  }
  if (const std::uint64_t unlisted = findings.errors() + findings.warnings() - findings.listed().size();
      unlisted > 0) {
    text += fmt::format("{}: {} not listed\n", file, counted(unlisted, "more finding"));
  }
  text += fmt::format("{}: {}\n", colours.paint(colours.bold, file), verdict(report, colours));
  if (!report.modules.empty()) text += fmt::format("  needs the modules for: {}\n", listed(report.modules));
  if (!report.metadata_classes.empty()) {
    text += fmt::format("  needs the key metadata classes: {}\n", listed(report.metadata_classes));
  }
  return text;
}

}  // namespace rdbkit
