// How every command opens its inputs.
#pragma once

#include <span>
#include <string>

#include "command.hpp"
#include "convert/data_file.hpp"
#include "keyspace/aof/history.hpp"
#include "live/source/server_snapshot.hpp"
#include "servers.hpp"
#include "snapshot/records/scan.hpp"
#include "terminal.hpp"

namespace rdbkit {

// Each folder of snapshots gives way to its files.
std::vector<std::string> with_folders_opened(const std::vector<std::string>& paths);

class InputChoice {
 public:
  void declare_try_newer(Arguments& arguments);
  // It starts sections of the help: for AOFs, and for servers.
  void declare_sources(Arguments& arguments,
                       const std::string& help_for_cluster = "All the shards of its cluster, as one data set");

  // Before any is opened. See ServerChoice::take_urls().
  void take_operands(const std::vector<std::string*>& operands, const Resources& resources,
                     bool cluster_needs_url = true);
  void take_operands(std::vector<std::string>& operands, const Resources& resources, bool cluster_needs_url = true);

  // Shows progress, and speaks up about bytes that follow a snapshot. If those are data, leaving them out is a loss.
  // The bar must outlive the file.
  ReadingOptions reading(bool allow_loss, ProgressBar& progress) const;

  // For the inputs of one job, before any is read. Throws if the options are for an AOF, and there is none.
  void check_options_apply(std::span<SnapshotFile* const> inputs) const;
  // Says so if it is one file of an AOF's folder.
  static void warn_if_part(const SnapshotFile& input);
  static void warn_of_mends(const SnapshotFile& input);
  // Both of those, and then it replays each AOF.
  void load(std::span<SnapshotFile* const> inputs, bool allow_loss, const Resources& resources) const;
  void load(SnapshotFile& input, bool allow_loss, const Resources& resources) const {
    load(std::array{&input}, allow_loss, resources);
  }

  bool try_newer = false;
  bool writes_for_own_release = false;  // The output is for a server, and has no --target.
  bool needs_save_time = false;
  AofOptions aof;
  ServerChoice servers;

 private:
  std::optional<File> join_folder(const std::string& path, bool allow_loss, ProgressBar& progress) const;

  Resources resources_;
  FetchOptions fetching_;
};

}  // namespace rdbkit
