#include "text/reports.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"
#include "snapshot/spec/module_types.hpp"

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
  std::string form = describe(*report.format);
  if (!name_of(report.dialect).empty()) form += fmt::format(" of {}", name_of(report.dialect));
  form += wrapping_text(report.wrapping);
  return fmt::format("{} ({}, {}{})", text, form, counted(report.keys, "key"),
                     !report.read_to_end   ? " up to the damage; the rest could not be checked"
                     : report.has_checksum ? ""
                                           : ", no checksum");
}

std::string gap_text(const Gap& gap, const Palette& colours) {
  std::string text = gap.start == gap.end
                         ? fmt::format("{} from offset {} on: {}\n", colours.paint(colours.red, "lost"), gap.start,
                                       printable(gap.cause))
                         : fmt::format("{} bytes {}-{} ({}): {}\n", colours.paint(colours.red, "lost"), gap.start,
                                       gap.end - 1, size_text(gap.end - gap.start), printable(gap.cause));
  if (gap.keys_after == 0) return text;
  const std::string first = in_quotes(gap.first_keys_after.front());
  text +=
      fmt::format("  after this gap: {}, {}\n", counted(gap.keys_after, "key"),
                  gap.keys_after == 1 ? first : fmt::format("from {} to {}", first, in_quotes(gap.last_key_after)));
  return text + fmt::format("  their database is taken to be {}, and {} may have lost its expiry\n", gap.assumed_db,
                            first);
}

}  // namespace

std::string report_text(const ValidationReport& report, const Palette& colours) {
  const std::string file = printable(report.file);
  const Findings& findings = report.findings;
  std::string text;
  for (const Finding& finding : findings.listed()) {
    const std::string position = describe_position(finding.place);
    text += fmt::format("{}{}: {}: {} [{}]\n", finding.place.file.empty() ? file : printable(finding.place.file),
                        position.empty() ? "" : ": " + position,
                        finding.severity == Severity::error ? colours.paint(colours.red, "error")
                                                            : colours.paint(colours.yellow, "warning"),
                        printable(finding.message), name_of(finding.code));
  }
  if (const std::uint64_t unlisted = findings.errors() + findings.warnings() - findings.listed().size();
      unlisted > 0) {
    text += fmt::format("{}: {} not listed\n", file, counted(unlisted, "more finding"));
  }
  text += fmt::format("{}: {}\n", colours.paint(colours.bold, file), verdict(report, colours));
  std::set<std::string> modules;
  std::set<std::string> lacked;
  for (const std::string& module : report.modules) {
    modules.insert(describe_module(module));
    if (report.target != nullptr && !comes_with(*report.target, module)) lacked.insert(module);
  }
  if (!modules.empty()) text += fmt::format("  needs the modules for: {}\n", listed(modules));
  if (!lacked.empty()) text += fmt::format("  {} does not come with: {}\n", report.target->name, listed(lacked));
  if (report.needs_cluster) text += "  needs a cluster node, for its slot import\n";
  if (!report.metadata_classes.empty()) {
    text += fmt::format("  needs the key metadata classes: {}\n", listed(report.metadata_classes));
  }
  return text;
}

std::string report_text(const RepairReport& report, std::string_view output_name, const Palette& colours) {
  std::string text = report.wrapper_damage.empty() ? "" : printable(report.wrapper_damage) + "\n";
  for (const std::string& file : report.left_behind)
    text += fmt::format("{} {}\n", colours.paint(colours.red, "left out"), printable(file));
  for (const Gap& gap : report.gaps) text += gap_text(gap, colours);
  const auto add_notes = [&](const std::vector<KeyNote>& notes, std::string_view style, std::string_view what) {
    for (const KeyNote& note : notes) {
      text += fmt::format("{} key {} (db {}, offset {}): {}\n", colours.paint(style, what), in_quotes(note.key),
                          note.db, note.offset, printable(note.reason));
    }
  };
  add_notes(report.lost_keys, colours.red, "lost");
  add_notes(report.doubtful_keys, colours.yellow, "kept doubtful");
  add_notes(report.rebuilt_keys, colours.yellow, "rebuilt");
  add_notes(report.empty_keys, colours.faint, "left out empty");
  if (const std::string_view doubt = report.checksum_doubt(); !doubt.empty()) text += fmt::format("{}\n", doubt);
  if (report.highest_db >= 16)
    text += fmt::format("the server needs `databases {}` or more\n", report.highest_db + 1);
  const bool falls_short = !report.is_complete() && report.announced_keys > report.keys;
  return text +
         fmt::format("{}: {}{}, written for {}{}\n", colours.paint(colours.bold, printable(output_name)),
                     counted(report.keys, "key"),
                     falls_short ? fmt::format(" of the {} that the file announces", report.announced_keys) : "",
                     report.written_for->name, report.is_complete() ? "; nothing was lost" : "");
}

}  // namespace rdbkit
