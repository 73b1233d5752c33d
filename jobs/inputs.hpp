// How every job opens its inputs.
#pragma once

#include <deque>
#include <span>
#include <string>

#include <rdbkit/options.hpp>

#include "convert/data_file.hpp"
#include "jobs/messages.hpp"
#include "keyspace/aof/history.hpp"
#include "live/source/server_snapshot.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

// Each folder of snapshots gives way to its files.
std::vector<std::string> with_folders_opened(const std::vector<std::string>& paths);
void check_standard_input_used_once(const std::vector<std::string>& paths);
// Of those that exist. There may be thousands, so none is opened.
std::vector<struct stat> statuses_of(const std::vector<std::string>& paths);

// It must outlive the files that it opens.
class Inputs {
 public:
  // Whether --cluster means anything without a URL.
  enum class Cluster { needs_url, may_be_target };

  // For all the inputs of a job at once. Throws for options that are wrong, or that need a URL which is not there.
  Inputs(std::vector<std::string> paths, const InputOptions& options, const RunOptions& run, Messages& messages,
         Cluster cluster = Cluster::needs_url);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  // The paths. That of a URL has no password, so that no message or report can show it.
  const std::vector<std::string>& names() const { return names_; }
  bool has_urls() const { return !urls_.empty(); }
  // Null if it is none.
  const ServerUrl* url_named(const std::string& name) const;
  const ClientOptions& client() const { return fetching_.client; }
  const AofOptions& aof() const { return aof_; }
  const Resources& resources() const { return fetching_.resources; }

  // It speaks up about bytes that follow a snapshot. If those are data, leaving them out is a loss.
  ReadingOptions reading(bool allow_loss) const;
  // Opens all the files that these names stand for, as one data set. They are kept in `files`.
  std::vector<DataFile*> open_all(const std::vector<std::string>& names, bool allow_loss,
                                  std::deque<DataFile>& files) const;

  // For the inputs of one job, before any is read. Throws if the options are for an AOF, and there is none.
  void check_options_apply(std::span<SnapshotFile* const> inputs) const;
  // Says so if it is one file of an AOF's folder.
  void warn_if_part(const SnapshotFile& input) const;
  void warn_of_mends(const SnapshotFile& input) const;
  // All three of those, and then it replays each AOF.
  void load(std::span<DataFile* const> inputs, bool allow_loss) const;
  void load(DataFile& input, bool allow_loss) const { load(std::array{&input}, allow_loss); }

  bool writes_for_own_release = false;  // The output is for a server, and has no --target.
  bool needs_save_time = false;

 private:
  void take_urls(const InputOptions& options, Cluster cluster);
  std::optional<File> join_folder(const std::string& path, bool allow_loss) const;

  std::vector<std::string> names_;
  Messages& messages_;
  AofOptions aof_;
  FetchOptions fetching_;
  std::map<std::string, ServerUrl> urls_;
};

}  // namespace rdbkit
