#include "tools/jobs/destination.hpp"

#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {

void refuse_terminal(const OutputFile& out) {
  if (out.is_terminal()) {
    fail(ErrorCode::bad_argument,
         "this output is binary and would garble the terminal; send it to a file or a pipe");
  }
}

bool OutputChoice::is_folder(OutputFormat format) const {
  const bool ends_in_aof = lower_case(without_compression_suffix(path)).ends_with(".aof");
  return format == OutputFormat::aof && has_given_format && !ends_in_aof && !is_stream(path);
}

Destination::Destination(const OutputChoice& choice, OutputFormat format, const Release* target,
                         std::span<const struct stat> inputs, const SnapshotFile* first_input)
    : path_(choice.path), is_from_folder_(first_input != nullptr && first_input->manifest()) {
  if (choice.aof_name && (choice.aof_name->empty() || choice.aof_name->find_first_of("/\\") != std::string::npos))
    fail(ErrorCode::bad_argument, "--aof-name: {} is not the name of a file", in_quotes(*choice.aof_name));
  check_options_apply(format, {.aof_name = choice.aof_name});
  const std::string input_stem = is_from_folder_ ? first_input->manifest()->stem : "";
  if (!input_stem.empty()) aof_name_ = input_stem;
  if (choice.aof_name) aof_name_ = *choice.aof_name;
  if (!choice.is_folder(format)) {
    file_.emplace(choice.path, choice.for_inputs(inputs));
    return;
  }
  if (target != nullptr && !target->has(Feature::aof_folders)) {
    fail_in({.file = choice.path}, ErrorCode::bad_argument,
            "{} has its AOF in one file, and not in a folder; end the name in .aof", target->name);
  }
  folder_.emplace(choice.path, aof_name_, choice.has_base_of_commands, choice.for_inputs(inputs));
}

void Destination::check_early(const OutputChoice& choice, OutputFormat format, const Release* target,
                              std::span<const struct stat> inputs) {
  std::error_code ignored;
  // To close a named pipe would tell its reader that all has come.
  if (!std::filesystem::is_other(choice.path, ignored)) const Destination trial(choice, format, target, inputs);
}

void Destination::check_is_read_by(const Release* release, std::string_view option) const {
  // A server that has taken over an older base reads folders all the same.
  if (!folder_ || is_from_folder_ || release == nullptr || release->has(Feature::aof_folders)) return;
  fail_in(
      {.file = path_}, ErrorCode::bad_argument,
      "the data is of {}, which ignores an AOF folder and starts empty; for that release end the name in .aof, and "
      "for a newer one add {} redis-7.0 or the like",
      release->name, option);
}

void Destination::commit() {
  if (file_) file_->commit();
  if (folder_) folder_->commit();
}

OutputFormat snapshot_format_of_name(const std::string& path) {
  const OutputFormat format = format_of_name(path).value_or(OutputFormat::rdb);
  if (format == OutputFormat::rdb || format == OutputFormat::aof) return format;
  fail_in({.file = path}, ErrorCode::bad_argument,
          "the output is a snapshot; name it .rdb, and then use `rdbkit convert`");
}

void check_starts_on_preamble(const Release& release) {
  if (release.has(Feature::aof_preambles)) return;
  fail(ErrorCode::bad_argument,
       "{} cannot start on a snapshot as its AOF; end the name in .rdb, and then use `rdbkit convert`",
       release.name);
}

}  // namespace rdbkit
