#include "advice.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/display.hpp"
#include "io/compression.hpp"
#include "snapshot/open/manifest.hpp"

namespace rdbkit {
namespace {

std::string file_word(const std::string& file) {
  if (file == "standard input") return "FILE";
  return shell_word(file.starts_with('-') ? "./" + file : file);
}

std::string command_to_print(const std::string& output) {
  const std::string_view suffix = std::string_view(output).substr(without_compression_suffix(output).size());
  const std::string_view program = suffix.empty() ? "cat" : suffix.size() == 3 ? "gzip -dc" : "zstd -dc";
  return fmt::format("{} {}", program, output == "-" ? "OUT" : file_word(output));
}

// Whether the code means that the bytes of a snapshot are wrong.
bool is_damage(ErrorCode code) {
  switch (code) {
    case ErrorCode::io:
    case ErrorCode::bad_argument:
    case ErrorCode::empty_file:
    case ErrorCode::not_rdb:
    case ErrorCode::unsupported_version:
    case ErrorCode::opaque_module:
    case ErrorCode::target_version:
    case ErrorCode::target_tag:
    case ErrorCode::target_backlen:
    case ErrorCode::bad_hyperloglog:
    case ErrorCode::db_out_of_range:
    case ErrorCode::bad_json:
    case ErrorCode::bad_command:
    case ErrorCode::bad_manifest:
    case ErrorCode::data_loss: return false;
    default: return true;
  }
}

// The first error that a repair would mend, or null.
const Finding* first_damage(const ValidationReport& report) {
  for (const Finding& finding : report.findings.listed()) {
    const bool is_of_aof =
        finding.code == ErrorCode::bad_manifest || (report.aof && finding.code == ErrorCode::bad_command);
    if (finding.severity == Severity::error && (is_of_aof || is_damage(finding.code))) return &finding;
  }
  return nullptr;
}

}  // namespace

std::string advice_for(const Error& error) {
  const Place& place = error.place();
  const bool is_about_code =
      error.code() == ErrorCode::bad_function || error.code() == ErrorCode::duplicate_function;
  if (is_about_code)
    return "\n  To go on without any functions or scripts, give `rdbkit convert` the option --no-functions";
  if (error.code() == ErrorCode::bad_manifest)
    return fmt::format("\n  To save what is whole:   rdbkit repair {} -o repaired.aof", file_word(place.file));
  if (!is_damage(error.code()) || !place.offset || place.line || place.file.empty()) return "";
  return fmt::format(
      "\n  To list all the damage:  rdbkit validate {0}\n  To save what is whole:   rdbkit repair {0} -o "
      "repaired.rdb",
      file_word(aof_folder_of(place.file).value_or(place.file)));
}

std::string steps_to_put_aof_in_place(const std::string& output, bool is_folder, const std::string& aof_name) {
  return fmt::format(
      "To put it in place:\n"
      "  1. Stop the server with SHUTDOWN NOSAVE. Keep a copy of its folder DIR.\n"
      "  2. Move DIR/appendonlydir away, if there is one.\n"
      "  3. {}\n"
      "  4. Start it with --appendonly yes. It starts empty unless its `appenddirname`, if it has\n"
      "     one, is appendonlydir, and its `appendfilename` is {} (--aof-name chooses).\n",
      is_folder ? fmt::format("cp -rp {} DIR/appendonlydir", file_word(output))
                : command_to_print(output) + " > DIR/" + shell_word(aof_name),
      shell_word(aof_name));
}

std::string steps_to_put_in_place(const std::string& output) {
  return fmt::format(
      "To put it in place:\n"
      "  1. Stop the server with SHUTDOWN NOSAVE. Keep a copy of its folder DIR.\n"
      "  2. {} > DIR/dump.rdb\n"
      "  3. Start it with --appendonly no. Under `appendonly yes` a server ignores\n"
      "     dump.rdb, and its next save overwrites it.\n"
      "  4. If it had an AOF: check the keys, run CONFIG SET appendonly yes, and do not\n"
      "     restart until INFO persistence shows aof_rewrite_in_progress:0.\n",
      command_to_print(output));
}

std::string command_that_helps(const ValidationReport& report) {
  const std::string file = file_word(report.file);
  const std::string target = report.target != nullptr ? fmt::format(" --target {}", report.target->name) : "";
  const std::string_view allow_loss = report.target_would_lose_data ? " --allow-loss" : "";
  const Finding* damage = first_damage(report);
  const std::string_view suffix =
      report.aof || (damage != nullptr && damage->code == ErrorCode::bad_manifest) ? "aof" : "rdb";
  if (report.conversion_helps())
    return fmt::format("rdbkit convert {} -o converted.{}{}{}", file, suffix, target, allow_loss);
  return damage != nullptr ? fmt::format("rdbkit repair {} -o repaired.{}{}", file, suffix, target) : "";
}

std::string advice_for(const ValidationReport& report) {
  const std::string command = command_that_helps(report);
  if (command.empty()) return "";
  if (report.conversion_helps()) {
    return fmt::format("  To make it load there{}: {}\n",
                       report.target_would_lose_data ? ", without the data that the release cannot hold" : "",
                       command);
  }
  const Finding* first = first_damage(report);
  std::string advice = fmt::format("  To save what is whole:  {}\n", command);
  if (first->code == ErrorCode::text_mode_copy || !is_damage(first->code)) return advice;
  if (first->code == ErrorCode::trailing_bytes)
    return advice;  // They are in no record, and may be in another file.
  return fmt::format("  To see the bytes:       rdbkit dump {} --layout --at {}\n{}", file_word(report.file),
                     first->place.offset.value_or(0), advice);
}

}  // namespace rdbkit
