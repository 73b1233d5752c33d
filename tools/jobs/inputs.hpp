// How every job opens its inputs, with their filters and edits. The rules that keep a job from harm are here, so that
// no command can be without one.
#pragma once

#include <deque>
#include <span>
#include <string>

#include <rdbkit/options.hpp>

#include "formats/dispatch/output_formats.hpp"
#include "formats/server/server_snapshot.hpp"
#include "lib/keyspace/aof/matches.hpp"
#include "lib/keyspace/replay/passing_on.hpp"
#include "lib/snapshot/open/folder.hpp"
#include "tools/jobs/filters.hpp"
#include "tools/jobs/input_paths.hpp"
#include "tools/jobs/messages.hpp"

namespace rdbkit {

struct InputRequest {
  Purpose purpose = Purpose::rewrite;
  std::vector<std::string> paths;
  InputOptions input;
  FilterOptions filter;
  EditOptions edit;
  RunOptions run;
  std::optional<std::string> target;
  std::map<std::string, std::string> settings;
  LossKinds allow_loss;

  bool writes_no_data = false;      // It only suggests words.
  bool is_for_own_release = false;  // The output is for the release that wrote the input.
  bool writes_aof = false;
  bool writes_shards = false;
  // Of a restore.
  std::optional<std::string> destination;
  bool with_functions = false;
};

// What the user of --mask should look over.
struct MaskedWords {
  std::vector<std::string> kept;
  std::vector<std::string> frequent_masked;
  std::uint64_t suggested = 0;
  std::uint64_t unknown_values = 0;
};

struct OpenFiles {
  // All that they are made of, which an output must not replace.
  std::vector<struct stat> sources() const;

  std::vector<std::unique_ptr<DataFile>> owners;
  std::vector<DataFile*> all;
  // Only for a job that writes an AOF. If it is set, the one input has modules' commands, and has not been replayed.
  std::unique_ptr<PlannedAof> to_pass_on;
};

// It must outlive the files that it opens.
class Inputs {
 public:
  enum class Folders { joined, file_by_file };

  // Throws for options that are wrong, or that need a URL which is not there. It opens no input yet.
  Inputs(InputRequest request, Messages& messages);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  // For a target that only a server can name.
  void estimate_memory_for(const Release& release) { params_.filter.server.target = &release; }
  // Opens all the paths, replays the AOFs among them, and draws any sample.
  OpenFiles open(Folders folders);

  // For a job that takes its files one at a time. These four are the steps of open().
  // Without the shards that a Dragonfly summary among the paths stands for.
  std::vector<std::string> operands_of(const std::vector<std::string>& paths);
  // A folder or an archive of snapshots gives way to those. Any other operand stays as it is.
  std::vector<std::string> files_of(const std::string& operand);
  std::unique_ptr<DataFile> open_one(const std::string& path);
  void draw_sample(std::span<DataFile* const> files);
  // Their room on disk is free once the files that are open in them have been closed.
  void forget_archives();
  // For a job that is about the bytes of a file. An AOF is not replayed.
  std::unique_ptr<DataFile> open_as_stored(const std::string& path, ReadingOptions options);
  ReadingOptions reading();

  // These two throw if an option matches nothing.
  // For an output that cannot be taken back, before its first byte. It reads only as far as it has to.
  void check_matches_ahead(std::span<DataFile* const> files);
  // Once all has been read, and before an output is given its name. It warns of what is harmless.
  void check_matches();

  // A URL has no password here, so that no message or report can show it.
  std::string name_of(const std::string& path) const;
  ServerUrl url_of(const std::string& path) const;
  const std::vector<std::string>& paths() const { return request_.paths; }
  std::vector<struct stat> statuses() const { return statuses_of(with_folders_opened(request_.paths)); }

  // With the target, the settings, the filter, the edits, the consent and the resources. The filter is complete once
  // the files are open.
  const ConvertParams& params() const { return params_; }
  const Resources& resources() const { return params_.resources; }
  const Filters& filters() const { return filters_; }
  const AofOptions& aof() const { return aof_; }
  InputLosses& losses() { return losses_; }
  FetchOptions& fetching() { return fetching_; }
  // Once all has been read.
  MaskedWords masked_words() const;

 private:
  void check_urls();
  void leave_functions_alone();
  std::unique_ptr<DataFile> open_file(const std::string& path, ReadingOptions options);
  std::optional<FolderContents> look_into(const std::string& path);
  std::optional<File> join_folder(const std::string& path);
  std::string_view what_needs_replay(std::size_t file_count) const;
  std::unique_ptr<PlannedAof> load(DataFile& file, std::size_t file_count = 1);
  void check_aof_options_apply(const std::string& name = "") const;
  void check_aof_matches() const;
  Filters::Requirements requirements() const;

  InputRequest request_;
  Messages& messages_;
  InputLosses losses_;
  ConvertParams params_;
  Filters filters_;
  AofMatches aof_matches_;
  AofOptions aof_;
  Pacer pacer_{request_.input.rate};
  FetchOptions fetching_;
  unsigned tls_urls_ = 0;
  std::shared_ptr<InputTree> tree_ = std::make_shared<InputTree>(request_.run.on_progress);
  std::uint64_t suggested_words_ = 0;
  bool has_aof_ = false;
  bool has_checked_ahead_ = false;
};

}  // namespace rdbkit
