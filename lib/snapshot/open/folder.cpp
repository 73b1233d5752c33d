#include "lib/snapshot/open/folder.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/open/dragonfly_shards.hpp"
#include "lib/snapshot/open/manifest.hpp"
#include "lib/snapshot/open/wrapping.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t max_folder_entries = 200'000;

std::string listed_paths(const std::vector<std::string>& paths) {
  constexpr std::size_t max_shown = 5;
  std::string text;
  for (std::size_t index = 0; index < std::min(paths.size(), max_shown); ++index)
    text += (index == 0 ? "" : ", ") + shell_word(paths[index]);
  return paths.size() > max_shown ? fmt::format("{} and {} more", text, paths.size() - max_shown) : text;
}

std::string folder_name_in_messages(const std::string& folder) {
  return folder == "-" ? standard_input_name : folder;
}

bool is_hidden_name(const std::string& path) { return uncompressed_name(path).starts_with('.'); }

bool is_snapshot_name(const std::string& path) { return lower_case(uncompressed_name(path)).ends_with(".rdb"); }

// Such as dump.rdb.zip or dump.rdb.gpg.
bool is_wrapped_snapshot_name(const std::string& path) {
  const std::string name = lower_case(uncompressed_name(path));
  return name.find(".rdb.") != std::string::npos && !name.ends_with(".sig");
}

std::string path_before_compression(const std::string& path) {
  return std::filesystem::path(path).replace_filename(uncompressed_name(path));
}

// The shards of one set lie equally deep, and are named alike. An old copy beside them mostly differs in one of these.
struct SnapshotGroup {
  bool operator<(const SnapshotGroup& other) const {
    return std::tie(has_other_suffix, depth) < std::tie(other.has_other_suffix, other.depth);
  }

  bool has_other_suffix = false;
  int depth = 0;
};

struct FoundAof {
  std::string path;    // What is to be opened.
  std::string folder;  // Empty for an AOF that is one file.
};

class FolderSearch {
 public:
  FolderSearch(InputTree& tree, const std::string& top) : tree_(tree), top_(top) {}

  FolderContents run() {
    search(top_, 0);
    const std::size_t found = aofs_.size() + summaries_.size() + snapshots_.size();
    if (found > 1) fail_as_ambiguous();
    if (!aofs_.empty()) result_.inputs = {aofs_.front().path};
    if (!summaries_.empty()) result_.inputs = summaries_;
    if (!snapshots_.empty()) result_.inputs = snapshots_.begin()->second;
    if (found == 0 && other_files_.size() == 1 && tree_.is_archived(top_)) result_.inputs = other_files_;
    if (result_.inputs.empty()) fail_as_empty();

    result_.has_snapshots = !snapshots_.empty();
    if (!result_.has_snapshots) result_.node_lists.clear();
    check_no_file_is_there_twice();
    return std::move(result_);
  }

 private:
  void search(const std::string& folder, int depth) {
    if (!is_first_visit(folder)) return;
    const std::vector<std::string> paths = tree_.list(folder);
    entries_ += paths.size();
    if (entries_ > max_folder_entries)
      refuse(
          fmt::format("this folder has over {} files; give the one in it that has the data", max_folder_entries));

    const std::set<std::string> aof_files = add_aofs(folder, paths);
    const std::set<std::string> dragonfly_files = add_dragonfly_saves(paths);
    for (const std::string& path : paths) {
      if (tree_.is_folder(path) && !tree_.is_archive(path)) {
        search_subfolder(path, depth + 1);
      } else if (!aof_files.contains(path_before_compression(path)) && !dragonfly_files.contains(path)) {
        add_file(path, depth, !aof_files.empty());
      }
    }
  }

  // A link may lead to a folder that is searched anyway, or in a circle.
  bool is_first_visit(const std::string& folder) {
    const std::optional<struct stat> status = tree_.is_archived(folder) ? std::nullopt : tree_.status(folder);
    return !status || visited_.emplace(status->st_dev, status->st_ino).second;
  }

  void search_subfolder(const std::string& path, int depth) {
    if (uncompressed_name(path) == "lost+found") return;  // Each volume has one, which only root can read.
    if (is_hidden_name(path)) return leave_out(path, "it is a hidden folder");
    search(path, depth);
  }

  // It returns the files that they are made of, by their paths before any compression.
  std::set<std::string> add_aofs(const std::string& folder, const std::vector<std::string>& paths) {
    std::set<std::string> files;
    for (const std::string& path : paths) {
      if (!is_manifest_name(path) || !tree_.is_file(path) || files.contains(path_before_compression(path)))
        continue;
      const std::optional<Manifest> manifest = read_manifest(tree_, *tree_.open(path).file);
      if (!manifest) continue;
      aofs_.push_back({path, folder});
      files.insert(path_before_compression(path));
      for (const AofPart& part : manifest->parts) files.insert(path_before_compression(part.path));
    }
    const std::optional<Manifest> guessed = files.empty() ? guess_manifest(tree_, folder) : std::nullopt;
    if (!guessed) return files;
    aofs_.push_back({folder, folder});
    for (const AofPart& part : guessed->parts) files.insert(path_before_compression(part.path));
    return files;
  }

  std::set<std::string> add_dragonfly_saves(const std::vector<std::string>& paths) {
    std::set<std::string> files;
    for (const std::string& path : paths) {
      if (!is_summary_name(path) || is_hidden_name(path)) continue;
      summaries_.push_back(path);
      files.insert(path);
      for (const Shard& shard : shards_of(tree_, path)) files.insert(shard.path);
    }
    for (const std::string& path : paths) {
      if (!is_shard_name(path) || !files.contains(summary_of_shard(path))) continue;
      if (files.insert(path).second) leave_out(path, "it comes after the last shard that its summary leads to");
    }
    return files;
  }

  void add_file(const std::string& path, int depth, bool is_beside_aof) {
    const std::string name = uncompressed_name(path);
    if (is_unfinished_name(path))
      return leave_out(path, "a server has left it from a save or rewrite that did not end");
    if (is_hidden_name(path)) {
      if (may_hold_data(path)) leave_out(path, "it is a hidden file");
    } else if (is_snapshot_name(path)) {
      snapshots_[{.depth = depth}].push_back(path);
    } else if (name.ends_with(".aof")) {
      aofs_.push_back({path, ""});
    } else if (is_beside_aof) {
      if (may_hold_data(path)) leave_out(path, "it is no part of the AOF beside it");
    } else if (tree_.is_file(path) || tree_.is_archive(path)) {
      add_file_by_content(path, depth);
    }
  }

  void add_file_by_content(const std::string& path, int depth) {
    if (tree_.enter(path)) return search_inner_archive(path, depth);
    if (holds_snapshot(path)) return snapshots_[{.has_other_suffix = true, .depth = depth}].push_back(path);
    if (uncompressed_name(path) == "nodes.json") result_.node_lists.push_back(path);
    other_files_.push_back(path);
  }

  // shard.rdb.zip stands beside other shards, and backup.zip is like a folder.
  void search_inner_archive(const std::string& path, int depth) {
    if (tree_.is_damaged(path) && !tree_.is_damaged(top_)) std::rethrow_exception(tree_.damage_of(path));
    search(path, is_wrapped_snapshot_name(path) ? depth : depth + 1);
  }

  // It unpacks no archive to find out.
  bool may_hold_data(const std::string& path) {
    if (tree_.is_archive(path) || holds_snapshot(path)) return true;
    try {
      return tree_.is_file(path) && archive_format_of(tree_.open(path).file->opening());
    } catch (const Error&) {
      return false;  // That has been told.
    }
  }

  // One that is named so but cannot be read counts too, so that whoever reads it will say why.
  bool holds_snapshot(const std::string& path) {
    if (!tree_.is_file(path)) return false;
    const bool is_named_so = is_wrapped_snapshot_name(path) && !is_hidden_name(path);
    try {
      const UnwrappedFile unwrapped = tree_.open(path);
      InputFile& file = *unwrapped.file;
      if (unwrap_replication(file)) return true;
      return parse_header(file.opening()) || (is_named_so && !is_plain_text(file.opening()));
    } catch (const SystemError& error) {
      if (!is_named_so) leave_out(path, error.message());
    } catch (const InputError& error) {
      if (!is_named_so) leave_out(path, error.message());
    }
    return is_named_so;
  }

  // As a checksum or a report is, which may lie beside a snapshot under its name.
  static bool is_plain_text(std::string_view bytes) {
    return std::ranges::none_of(bytes, [](unsigned char byte) { return byte < '\t'; });
  }

  void leave_out(const std::string& path, const std::string& reason) {
    result_.left_out.push_back(fmt::format("{} is left out: {}", path, reason));
  }

  // As after `gzip --keep`.
  void check_no_file_is_there_twice() const {
    std::map<std::string, std::string> seen;
    for (const std::string& path : result_.inputs) {
      const auto [other, is_new] = seen.try_emplace(path_before_compression(path), path);
      if (is_new) continue;
      refuse(fmt::format("{} and {} may be two copies of one snapshot; name the files that you mean",
                         shell_word(other->second), shell_word(path)));
    }
  }

  // By its folder, if to give that would find nothing else.
  std::string name_to_give(const FoundAof& aof) const {
    std::vector<std::string> all = summaries_;
    for (const FoundAof& other : aofs_) all.push_back(other.path);
    for (const auto& [group, paths] : snapshots_) all.insert(all.end(), paths.begin(), paths.end());
    const auto is_other_within = [&](const std::string& path) {
      return path != aof.path && path.starts_with(aof.folder + '/');
    };
    const bool is_alone = !aof.folder.empty() && aof.folder != top_ && std::ranges::none_of(all, is_other_within);
    return is_alone ? aof.folder : aof.path;
  }

  [[noreturn]] void fail_as_ambiguous() const {
    constexpr std::size_t max_choices_shown = 5;
    std::vector<std::string> choices;
    for (const FoundAof& aof : aofs_) {
      if (choices.size() == max_choices_shown) break;
      if (aof.path == top_)
        refuse("this folder has the files of an AOF with no manifest, and other data too; move that out");
      choices.push_back("the AOF " + shell_word(name_to_give(aof)));
    }
    if (aofs_.size() > choices.size()) choices.push_back(counted(aofs_.size() - choices.size(), "more AOF"));
    if (!choices.empty()) choices.back() += ", which a server loads under `appendonly yes`";
    if (!summaries_.empty()) choices.push_back("the Dragonfly summary " + listed_paths(summaries_));
    for (const auto& [group, paths] : snapshots_)
      choices.push_back((paths.size() == 1 ? "the snapshot " : "the snapshots ") + listed_paths(paths));

    std::string text = "this may hold several copies of the data; name " + choices.front();
    for (std::size_t index = 1; index < choices.size(); ++index) text += ", or " + choices[index];
    refuse(text + "; `rdbkit convert` merges all that you name");
  }

  [[noreturn]] void fail_as_empty() const {
    std::string text = fmt::format("this {} has no snapshot, AOF or Dragonfly summary",
                                   tree_.is_archived(top_) ? "archive" : "directory");
    if (!other_files_.empty()) text += "; name a file in it: " + listed_paths(other_files_);
    if (!result_.left_out.empty()) text += "; " + result_.left_out.front();
    refuse(text);
  }

  [[noreturn]] void refuse(const std::string& message) const {
    throw_error(ErrorCode::io, message, Place{.file = folder_name_in_messages(top_)});
  }

  InputTree& tree_;
  const std::string& top_;
  std::size_t entries_ = 0;
  std::set<std::pair<dev_t, ino_t>> visited_;
  std::vector<FoundAof> aofs_;
  std::vector<std::string> summaries_;
  std::map<SnapshotGroup, std::vector<std::string>> snapshots_;
  std::vector<std::string> other_files_;
  FolderContents result_;
};

}  // namespace

FolderContents contents_of_folder(InputTree& tree, const std::string& folder) {
  return FolderSearch(tree, folder).run();
}

void fail_as_several_inputs(const std::string& folder, const FolderContents& contents) {
  fail_in({.file = folder_name_in_messages(folder)}, ErrorCode::io, "this is a set of shards; name one of them: {}",
          listed_paths(contents.inputs));
}

}  // namespace rdbkit
