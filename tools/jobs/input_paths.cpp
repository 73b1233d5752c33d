#include "tools/jobs/input_paths.hpp"

#include <algorithm>

#include "lib/base/fail.hpp"
#include "lib/io/output_file.hpp"
#include "lib/snapshot/open/folder.hpp"

namespace rdbkit {
namespace {

std::vector<std::string> inputs_on_disk(const std::string& path) {
  InputTree disk({}, InputTree::Archives::left_closed);
  try {
    if (disk.is_folder(path)) return contents_of_folder(disk, path).inputs;
  } catch (const Error&) {
    // The job stops with it when it opens the folder.
  }
  return {path};
}

}  // namespace

std::vector<std::string> with_folders_opened(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    const std::vector<std::string> inputs = inputs_on_disk(path);
    files.insert(files.end(), inputs.begin(), inputs.end());
  }
  return files;
}

void check_standard_input_used_once(const std::vector<std::string>& paths) {
  if (std::count(paths.begin(), paths.end(), "-") > 1) fail(ErrorCode::bad_argument, "only one input can be -");
}

void check_standard_output_is_no_input(std::span<const struct stat> inputs) {
  OutputFile("-", {}).add_inputs(inputs);
}

std::vector<struct stat> statuses_of(const std::vector<std::string>& paths) {
  std::vector<struct stat> statuses;
  for (const std::string& path : paths) {
    if (const std::optional<struct stat> status = status_on_disk(path)) statuses.push_back(*status);
  }
  return statuses;
}

}  // namespace rdbkit
