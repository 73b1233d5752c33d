#include "advice.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/display.hpp"
#include "io/compression.hpp"

namespace rdbkit {
namespace {

std::string file_word(const std::string& file) {
  if (file == "standard input") return "FILE";
  return shell_word(file.starts_with('-') ? "./" + file : file);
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

}  // namespace

std::string advice_for(const Error& error) {
  const Place& place = error.place();
  const bool is_about_code =
      error.code() == ErrorCode::bad_function || error.code() == ErrorCode::duplicate_function;
  if (is_about_code)
    return "\n  To go on without any functions or scripts, give `rdbkit convert` the option --no-functions";
  if (!is_damage(error.code()) || !place.offset || place.line || place.file.empty()) return "";
  return fmt::format(
      "\n  To list all the damage:  rdbkit validate {0}\n  To save what is whole:   rdbkit repair {0} -o "
      "repaired.rdb",
      file_word(place.file));
}

std::string steps_to_put_in_place(const std::string& output) {
  const std::string file = output == "-" ? "OUT" : file_word(output);
  const std::string_view suffix = std::string_view(output).substr(without_compression_suffix(output).size());
  const std::string_view copy = suffix.empty() ? "cat" : suffix.size() == 3 ? "gzip -dc" : "zstd -dc";
  return fmt::format(
      "To put it in place:\n"
      "  1. Stop the server with SHUTDOWN NOSAVE. Keep a copy of its folder DIR.\n"
      "  2. {} {} > DIR/dump.rdb\n"
      "  3. Start it with --appendonly no. Under `appendonly yes` a server ignores\n"
      "     dump.rdb, and its next save overwrites it.\n"
      "  4. If it had an AOF: check the keys, run CONFIG SET appendonly yes, and do not\n"
      "     restart until INFO persistence shows aof_rewrite_in_progress:0.\n",
      copy, file);
}

std::string command_that_helps(const ValidationReport& report) {
  const std::string file = file_word(report.file);
  const std::string target = report.target != nullptr ? fmt::format(" --target {}", report.target->name) : "";
  const std::string_view allow_loss = report.target_would_lose_data ? " --allow-loss" : "";
  if (report.conversion_helps())
    return fmt::format("rdbkit convert {} -o converted.rdb{}{}", file, target, allow_loss);
  const auto& findings = report.findings.listed();
  const bool damaged = std::any_of(findings.begin(), findings.end(), [](const Finding& finding) {
    return finding.severity == Severity::error && is_damage(finding.code);
  });
  return damaged ? fmt::format("rdbkit repair {} -o repaired.rdb{}", file, target) : "";
}

std::string advice_for(const ValidationReport& report) {
  const std::string command = command_that_helps(report);
  if (command.empty()) return "";
  if (report.conversion_helps()) {
    return fmt::format("  To make it load there{}: {}\n",
                       report.target_would_lose_data ? ", without the data that the release cannot hold" : "",
                       command);
  }
  const auto& findings = report.findings.listed();
  const auto first = std::find_if(findings.begin(), findings.end(), [](const Finding& finding) {
    return finding.severity == Severity::error && is_damage(finding.code);
  });
  std::string advice = fmt::format("  To save what is whole:  {}\n", command);
  if (first->code == ErrorCode::text_mode_copy) return advice;
  if (first->code == ErrorCode::trailing_bytes)
    return advice;  // They are in no record, and may be in another file.
  return fmt::format("  To see the bytes:       rdbkit dump {} --layout --at {}\n{}", file_word(report.file),
                     first->place.offset.value_or(0), advice);
}

}  // namespace rdbkit
