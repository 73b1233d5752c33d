#include "jobs/input_paths.hpp"

#include <algorithm>

#include <unistd.h>

#include "base/fail.hpp"
#include "snapshot/open/folder.hpp"

namespace rdbkit {

std::vector<std::string> with_folders_opened(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    const std::vector<std::string> snapshots = snapshots_of_folder(path);
    if (snapshots.empty()) files.push_back(path);
    files.insert(files.end(), snapshots.begin(), snapshots.end());
  }
  return files;
}

void check_standard_input_used_once(const std::vector<std::string>& paths) {
  if (std::count(paths.begin(), paths.end(), "-") > 1) fail(ErrorCode::bad_argument, "only one input can be -");
}

std::vector<struct stat> statuses_of(const std::vector<std::string>& paths) {
  std::vector<struct stat> statuses;
  for (const std::string& path : paths) {
    struct stat status {};
    if ((path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) == 0)
      statuses.push_back(status);
  }
  return statuses;
}

}  // namespace rdbkit
