#include "snapshot/open/folder.hpp"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "io/compression.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "snapshot/open/manifest.hpp"

namespace rdbkit {
namespace {

template <typename IsWanted>
std::vector<std::string> paths_in(const std::string& folder, std::error_code& error, const IsWanted& is_wanted) {
  std::vector<std::string> paths;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (is_wanted(entry->path())) paths.push_back(entry->path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

bool is_manifest_or_summary(const std::filesystem::path& path) {
  return is_summary_name(path.filename().string()) || is_manifest_name(path.filename().string());
}

bool is_aof_folder(const std::filesystem::path& path) {
  std::error_code ignored;
  return !paths_in(path, ignored, [](const std::filesystem::path& file) {
            return is_manifest_name(file.filename().string());
          }).empty();
}

bool is_aof(const std::filesystem::path& path) {
  return without_compression_suffix(path.native()).ends_with(".aof") || is_aof_folder(path);
}

// A server that is saving writes to temp-PID.rdb.
bool is_snapshot(const std::filesystem::path& path) {
  const std::string name = lower_case(path.filename().native());
  const bool is_named_so = without_compression_suffix(name).ends_with(".rdb") || name.ends_with(".rdb.lz4");
  return is_named_so && !name.starts_with("temp-") && !name.starts_with('.');
}

std::string listed_paths(const std::vector<std::string>& paths) {
  constexpr std::size_t most_shown = 5;
  std::string text;
  for (std::size_t index = 0; index < std::min(paths.size(), most_shown); ++index)
    text += (index == 0 ? "" : ", ") + shell_word(paths[index]);
  return paths.size() > most_shown ? fmt::format("{} and {} more", text, paths.size() - most_shown) : text;
}

}  // namespace

std::string file_that_stands_for(const std::string& folder) {
  std::error_code error;
  const std::vector<std::string> found = paths_in(folder, error, is_manifest_or_summary);
  if (error) fail_in({.file = folder}, ErrorCode::io, "cannot read: {}", error.message());
  if (found.size() > 1) {
    fail_in({.file = folder}, ErrorCode::io,
            "this is a directory with more than one AOF manifest or Dragonfly summary; name one of {}",
            listed_paths(found));
  }
  return found.empty() ? "" : found.front();
}

std::vector<std::string> snapshots_of_folder(const std::string& path) {
  std::error_code ignored;
  const auto is_of_other_input = [](const std::filesystem::path& file) {
    return is_manifest_or_summary(file) || is_aof(file) || is_aof_part_name(file.filename().string());
  };
  if (path == "-" || !paths_in(path, ignored, is_of_other_input).empty()) return {};
  return paths_in(path, ignored, is_snapshot);
}

void fail_as_folder(const std::string& folder) {
  std::error_code ignored;
  const auto snapshots = paths_in(folder, ignored, is_snapshot);
  const auto aofs = paths_in(folder, ignored, is_aof);

  std::string text = "this is a directory with no snapshot, AOF manifest or Dragonfly summary; name a file in it";
  if (!aofs.empty())
    text = fmt::format("this is a data directory; name the AOF {}, which a server loads under `appendonly yes`",
                       listed_paths(aofs));
  if (!snapshots.empty() && aofs.empty())
    text = "this is a directory; name a file in it: " + listed_paths(snapshots);
  if (!snapshots.empty() && !aofs.empty()) text += ", or the snapshot " + listed_paths(snapshots);
  throw_error(ErrorCode::io, text, Place{.file = folder});
}

}  // namespace rdbkit
