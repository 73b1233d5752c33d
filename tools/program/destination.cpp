#include "destination.hpp"

#include <filesystem>

#include "base/fail.hpp"

namespace rdbkit {

Destination::Destination(const OutputChoice& choice, OutputFormat format, const Release* target,
                         std::span<const struct stat> inputs) {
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
  folder_.emplace(choice.path, choice.for_inputs(inputs));
}

void Destination::check_early(const OutputChoice& choice, OutputFormat format, const Release* target) {
  std::error_code ignored;
  // To close a named pipe would tell its reader that all has come.
  if (!std::filesystem::is_other(choice.path, ignored)) const Destination trial(choice, format, target, {});
}

void Destination::commit() {
  if (file_) file_->commit();
  if (folder_) folder_->commit();
}

}  // namespace rdbkit
