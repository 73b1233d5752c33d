#include "tools/cli/advice.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/loss_kinds.hpp"
#include "lib/io/compression.hpp"
#include "lib/io/file.hpp"
#include "lib/snapshot/open/manifest.hpp"

namespace rdbkit {
namespace {

std::string file_word(const std::string& file) {
  if (file == standard_input_name) return "FILE";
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
    case ErrorCode::unchecked:
    case ErrorCode::data_loss: return false;
    default: return true;
  }
}

// The other files of an AOF may still have something.
bool has_nothing_to_save(ErrorCode code, const Place& place) {
  const bool is_blank = code == ErrorCode::empty_file || place.covers_whole_file;
  return is_blank && !aof_folder_of(place.file);
}

constexpr std::string_view advice_to_find_a_copy =
    "  There is no data in it to save. Look for a backup, a replica, an AOF, or a\n"
    "  temp-*.rdb in the server's folder. A server that still runs can SAVE again.\n";

constexpr std::string_view sample_records =
    R"(  Write one record to a line, like this (docs/json.md has all the members):
    {"key":"name","type":"string","value":"Ada","expires_at_ms":4102444800000}
    {"key":"user:1","type":"hash","value":{"name":"Ada","born":"1815"},"db":1}
    {"key":"queue","type":"list","value":["first","second"]}
    {"key":"tags","type":"set","value":["red","blue"]}
    {"key":"scores","type":"zset","value":{"ann":12,"bob":7.5}}
    {"key":"log","type":"stream","value":{"entries":[{"id":"1-0","fields":[["a","b"]]}]}}
)";

// The first error that a repair would mend, or null.
const Finding* first_damage(const ValidateResult::File& report) {
  if (report.is_json) return nullptr;
  for (const Finding& finding : report.findings) {
    if (!report.aof && has_nothing_to_save(finding.code, finding.place)) return nullptr;
    const bool is_of_aof =
        finding.code == ErrorCode::bad_manifest || (report.aof && finding.code == ErrorCode::bad_command);
    if (finding.severity == Severity::error && (is_of_aof || is_damage(finding.code))) return &finding;
  }
  return nullptr;
}

NextSteps step(std::string_view purpose, std::string command) {
  return {.commands = {{purpose, std::move(command)}}};
}

// For a report that no command helps with.
NextSteps advice_without_command(const ValidateResult::File& report) {
  for (const Finding& finding : report.findings) {
    if (finding.code == ErrorCode::bad_json && finding.place.line) return {sample_records};
    if (!report.aof && has_nothing_to_save(finding.code, finding.place)) return {advice_to_find_a_copy};
    if (finding.code == ErrorCode::db_out_of_range && finding.is_cluster_rule && finding.place.db) {
      return step("To move those keys", fmt::format("rdbkit convert {} --map-db {}=0 -o moved.rdb",
                                                    file_word(report.name), *finding.place.db));
    }
  }
  return {};
}

}  // namespace

NextSteps advice_for(const Error& error, std::string_view command) {
  const Place& place = error.place();
  if (error.code() == ErrorCode::bad_json && place.line) return {sample_records};
  if (has_nothing_to_save(error.code(), place)) return {advice_to_find_a_copy};
  if (error.code() == ErrorCode::bad_function || error.code() == ErrorCode::duplicate_function)
    return {"  To go on without functions and scripts, give `rdbkit convert` --no-functions\n"};

  const bool is_of_manifest = error.code() == ErrorCode::bad_manifest;
  if (!is_of_manifest && (!is_damage(error.code()) || !place.offset || place.line || place.file.empty())) return {};
  const std::optional<std::string> folder = is_of_manifest ? std::nullopt : aof_folder_of(place.file);
  const std::string file = file_word(folder.value_or(place.file));
  NextSteps steps;
  if (!is_of_manifest) steps.commands.push_back({"To list all the damage", "rdbkit validate " + file});
  if (command == "repair") return steps;
  const std::string repair = fmt::format("rdbkit repair {} -o repaired.{}", file, is_of_manifest ? "aof" : "rdb");
  steps.commands.push_back({"To save what is whole", repair});
  return steps;
}

std::string fitted_advice(const NextSteps& steps, Stream stream) {
  const std::size_t columns = columns_of(stream).value_or(SIZE_MAX);
  std::string text(steps.text);
  for (const auto& [purpose, command] : steps.commands) {
    const std::string line = fmt::format("  {:<24} {}", std::string(purpose) + ':', command);
    text += line.size() > columns ? fmt::format("  {}:\n    {}\n", purpose, command) : line + '\n';
  }
  return text;
}

std::string steps_to_put_aof_in_place(const std::string& output, bool is_folder, const std::string& aof_name) {
  return fmt::format(
      "To put it in place:\n"
      "  1. Stop the server with SHUTDOWN NOSAVE. Keep a copy of its folder DIR.\n"
      "  2. Move DIR/appendonlydir away, if there is one.\n"
      "  3. {}\n"
      "  4. Start it with --appendonly yes. It starts empty unless its\n"
      "     `appenddirname`, if it has one, is appendonlydir, and its\n"
      "     `appendfilename` is {} (--aof-name chooses).\n",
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
      "     restart until INFO persistence shows both aof_rewrite_in_progress:0\n"
      "     and aof_rewrite_scheduled:0.\n",
      command_to_print(output));
}

std::string command_that_helps(const ValidateResult::File& report) {
  const std::string file = file_word(report.name);
  const std::string target = report.target ? " --target " + *report.target : "";
  const std::string allow_loss =
      report.conversion_loses_data ? " " + allow_loss_option(report.conversion_losses) : "";
  const Finding* damage = first_damage(report);
  const std::string_view suffix =
      report.aof || (damage != nullptr && damage->code == ErrorCode::bad_manifest) ? "aof" : "rdb";
  if (report.conversion_helps)
    return fmt::format("rdbkit convert {} -o converted.{}{}{}", file, suffix, target, allow_loss);
  if (damage == nullptr) return "";
  // An AOF would still hold such a command.
  return fmt::format("rdbkit repair {} -o repaired.{}{}", file, damage->is_failed_command ? "rdb" : suffix, target);
}

NextSteps advice_for(const ValidateResult::File& report) {
  const std::string command = command_that_helps(report);
  if (command.empty()) return advice_without_command(report);
  if (report.conversion_helps) {
    return step(report.conversion_loses_data
                    ? "To make it load there, without the data that the release cannot hold"
                    : "To make it load there",
                command);
  }
  const Finding* first = first_damage(report);
  NextSteps advice = step("To save what is whole", command);
  if (first->code == ErrorCode::text_mode_copy || !is_damage(first->code)) return advice;
  // These are in no record.
  if (first->code == ErrorCode::trailing_bytes || first->code == ErrorCode::bad_compression) return advice;
  const std::string look =
      fmt::format("rdbkit dump {} --layout --at {}", file_word(report.name), first->place.offset.value_or(0));
  advice.commands.insert(advice.commands.begin(), {"To see the bytes", look});
  return advice;
}

}  // namespace rdbkit
