#include "jobs/destination.hpp"

#include <filesystem>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "jobs/output_names.hpp"

namespace rdbkit {

void refuse_terminal(const OutputFile& out) {
  if (out.is_terminal()) {
    fail(ErrorCode::bad_argument,
         "this output is binary and would garble the terminal; send it to a file or a pipe");
  }
}

Destination::Destination(const OutputChoice& choice, OutputFormat format, const Release* target,
                         std::span<const struct stat> inputs, const SnapshotFile* first_input)
    : warnings_(*choice.warnings) {
  if (choice.aof_name && (choice.aof_name->empty() || choice.aof_name->find_first_of("/\\") != std::string::npos))
    fail(ErrorCode::bad_argument, "--aof-name: {} is not the name of a file", in_quotes(*choice.aof_name));
  if (choice.aof_name && format != OutputFormat::aof) fail(ErrorCode::bad_argument, "--aof-name is for aof output");
  const std::string input_stem =
      first_input != nullptr && first_input->manifest() ? first_input->manifest()->stem : "";
  if (!input_stem.empty()) aof_name_ = input_stem;
  if (choice.aof_name) aof_name_ = *choice.aof_name;
  std::error_code ignored;
  const bool is_stream =
      choice.path == "-" || choice.path.starts_with("/dev/") || std::filesystem::is_other(choice.path, ignored);
  if (format != OutputFormat::aof || is_stream || format_of_name(choice.path) == OutputFormat::aof) {
    file_.emplace(choice.path, choice.for_inputs(inputs));
    return;
  }
  if (target != nullptr && !target->has(Feature::aof_folders)) {
    fail_in({.file = choice.path}, ErrorCode::bad_argument,
            "{} has its AOF in one file, and not in a folder; end the name in .aof", target->name);
  }
  folder_.emplace(choice.path, aof_name_, choice.for_inputs(inputs));
}

void Destination::check_early(const OutputChoice& choice, OutputFormat format, const Release* target) {
  std::error_code ignored;
  // To close a named pipe would tell its reader that all has come.
  if (!std::filesystem::is_other(choice.path, ignored)) const Destination trial(choice, format, target, {});
}

void Destination::warn_if_unusable_by(const Release* release) const {
  if (!folder_ || release == nullptr || release->has(Feature::aof_folders)) return;
  warnings_.add({fmt::format("the data is of {}, which ignores an AOF folder and starts empty", release->name),
                 "for a server before Redis 7.0, end the name of the output in .aof"});
}

void Destination::commit() {
  if (file_) file_->commit();
  if (folder_) folder_->commit();
}

}  // namespace rdbkit
