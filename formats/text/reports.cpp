#include "formats/text/reports.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/modules/module_types.hpp"

namespace rdbkit {
namespace {

std::string listed(const std::set<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += text.empty() ? name : ", " + name;
  return text;
}

std::string verdict(const ValidateResult::File& report, const Palette& colours) {
  const std::string subject = report.target ? "valid for " + *report.target : "valid";
  std::string text =
      report.valid() ? colours.paint(colours.green, subject) : colours.paint(colours.red, "not " + subject);
  if (report.error_count > 0) text += ", " + counted(report.error_count, "error");
  if (report.warning_count > 0) text += ", " + counted(report.warning_count, "warning");
  if (report.aof) {
    return fmt::format("{} (AOF{}, read as by {}: {}, {})", text,
                       report.format ? " with a base of " + describe(*report.format) : "", report.aof->read_as,
                       counted(report.aof->commands, "command"), counted(report.keys, "key"));
  }
  if (report.is_json) {
    return fmt::format("{} (JSON{}, {})", text, wrapping_text(report.wrapping),
                       report.read_to_end ? counted(report.keys, "key") : "checked up to the first error");
  }
  if (!report.format) return text;
  std::string form = describe(*report.format);
  if (!report.dialect.empty()) form += " of " + report.dialect;
  form += wrapping_text(report.wrapping);
  return fmt::format("{} ({}, {}{})", text, form, counted(report.keys, "key"),
                     !report.read_to_end   ? " up to the damage; the rest could not be checked"
                     : report.has_checksum ? ""
                                           : ", no checksum");
}

std::string missing_text(const RepairReport& report) {
  if (report.missing_keys > 0) {
    return fmt::format("{} of the {} that the file announces {} missing{}", report.missing_keys,
                       counted(report.announced_keys, "key"), report.missing_keys == 1 ? "is" : "are",
                       report.is_complete() ? ", and were when it was saved" : "");
  }
  if (report.is_complete()) return "nothing was lost";
  // Each database has its own size hint, which a gap may have taken.
  const bool are_all_counted = report.announced_keys >= report.keys && report.announced_keys > 0;
  if (are_all_counted && report.lost_keys.empty()) return "none of the keys that the file announces is missing";
  if (report.gaps.empty()) return "no key is known to be missing";
  return fmt::format("{} known to be missing, and the file does not say how many it had",
                     counted(report.lost_keys.size(), "key"));
}

std::string missing_text(const RepairReport& report, const CommandRepair& repair) {
  std::string text = counted(repair.commands, "command") + " kept";
  if (repair.gap_count > 0) text += ", around " + counted(repair.gap_count, "gap");
  if (report.is_complete() || report.missing_keys > 0) text += "; " + missing_text(report);
  return text;
}

std::string gap_text(const CommandGap& gap, const Palette& colours) {
  std::string text =
      fmt::format("{} bytes {}-{} ({}) of {}: {}\n", colours.paint(colours.red, "lost"), gap.start, gap.end - 1,
                  size_text(gap.end - gap.start), printable(gap.file), printable(gap.cause));
  if (gap.assumed_db)
    text += fmt::format("  it may have held a SELECT; the commands after it are taken to be for database {}\n",
                        *gap.assumed_db);
  return text;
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
  if (gap.starts_database)
    text += "  they cannot be in the database before, so the gap held a SELECT; its number is a guess\n";
  return text + fmt::format("  their database is taken to be {}, and {} may have lost its expiry\n", gap.assumed_db,
                            first);
}

}  // namespace

std::string report_text(const ValidateResult::File& report, const Palette& colours) {
  const std::string file = printable(report.name);
  const Release* target = release_if_named(report.target);
  std::string text;
  for (const Finding& finding : report.findings) {
    const std::string position = describe_position(finding.place);
    text += fmt::format("{}{}: {}: {} [{}]\n", finding.place.file.empty() ? file : printable(finding.place.file),
                        position.empty() ? "" : ": " + position,
                        finding.severity == Severity::error ? colours.paint(colours.red, "error")
                                                            : colours.paint(colours.yellow, "warning"),
                        printable(finding.message), name_of(finding.code));
  }
  if (const std::uint64_t unlisted = report.error_count + report.warning_count - report.findings.size();
      unlisted > 0) {
    text += fmt::format("{}: {} not listed\n", file, counted(unlisted, "more finding"));
  }
  text += fmt::format("{}: {}\n", colours.paint(colours.bold, file), verdict(report, colours));
  std::set<std::string> modules;
  std::set<std::string> lacked;
  for (const std::string& module : report.modules) {
    modules.insert(describe_module(module));
    if (target != nullptr && !comes_with(*target, module)) lacked.insert(module);
  }
  if (!modules.empty()) text += fmt::format("  needs the modules for: {}\n", listed(modules));
  if (!lacked.empty()) text += fmt::format("  {} does not come with: {}\n", target->name, listed(lacked));
  if (report.aof && report.aof->first_time_ms)
    text += fmt::format("  its timestamps go from {} to {}\n", date_text(*report.aof->first_time_ms),
                        date_text(report.aof->last_time_ms.value_or(0)));
  if (report.aof && report.aof->unreplayed_commands > 0)
    text += fmt::format("  the count of keys lacks the effects of {} that rdbkit cannot replay\n",
                        counted(report.aof->unreplayed_commands, "command"));
  if (report.needs_cluster) text += "  needs a cluster node, for its slot import\n";
  if (!report.metadata_classes.empty()) {
    text += fmt::format("  needs the key metadata classes: {}\n", listed(report.metadata_classes));
  }
  return text;
}

std::string report_text(const RepairReport& report, std::string_view output_name, const Palette& colours) {
  std::string text = report.wrapper_damage.empty() ? "" : printable(report.wrapper_damage) + "\n";
  for (const std::string& note : report.notes) text += note + "\n";
  for (const std::string& file : report.left_behind)
    text += fmt::format("{} {}\n", colours.paint(colours.red, "left out"), printable(file));
  const auto add_list = [&](const auto& items, std::string_view noun, const auto& line_of) {
    constexpr std::size_t max_lines = 20;
    for (std::size_t index = 0; index < std::min(items.size(), max_lines); ++index) text += line_of(items[index]);
    if (items.size() > max_lines)
      text += fmt::format("... and {}; --json lists them\n", counted(items.size() - max_lines, noun));
  };
  const auto add_notes = [&](const std::vector<KeyNote>& notes, std::string_view style, std::string_view what) {
    add_list(notes, "more such key", [&](const KeyNote& note) {
      return fmt::format("{} key {} (db {}, offset {}): {}\n", colours.paint(style, what), in_quotes(note.key),
                         note.db, note.offset, printable(note.reason));
    });
  };
  add_list(report.gaps, "more gap", [&](const Gap& gap) { return gap_text(gap, colours); });
  if (report.aof)
    add_list(report.aof->gaps, "more gap", [&](const CommandGap& gap) { return gap_text(gap, colours); });
  add_notes(report.lost_keys, colours.red, "lost");
  add_notes(report.partial_keys, colours.red, "kept part of");
  add_notes(report.doubtful_keys, colours.yellow, "kept doubtful");
  add_notes(report.rebuilt_keys, colours.yellow, "rebuilt");
  add_notes(report.empty_keys, colours.faint, "left out empty");
  if (report.copies > 0)
    text += fmt::format("the file has {} twice with the same value, and each is kept once\n",
                        counted(report.copies, "key"));
  if (report.garbled_count > 0) {
    const KeyNote& first = report.garbled_keys.front();
    text +=
        fmt::format("{} from key {} (db {}, offset {}) on: {} may be garbled by the damage to the compression\n",
                    colours.paint(colours.yellow, "nothing is sure"), in_quotes(first.key), first.db, first.offset,
                    counted(report.garbled_count, "key"));
  }
  if (const std::string_view doubt = report.checksum_doubt(); !doubt.empty()) text += fmt::format("{}\n", doubt);
  if (report.lost_collections > 0)
    text += fmt::format("--partial may save some elements of {}\n", counted(report.lost_collections, "lost key"));
  if (report.highest_db >= default_databases)
    text += fmt::format("the server needs `databases {}` or more\n", report.highest_db + 1);
  return text + fmt::format("{}: {}, written for {}; {}\n", colours.paint(colours.bold, printable(output_name)),
                            counted(report.keys, "key"), report.written_for->name,
                            report.aof ? missing_text(report, *report.aof) : missing_text(report));
}

}  // namespace rdbkit
