#include "jobs/inputs.hpp"

#include <algorithm>
#include <filesystem>

#include <unistd.h>

#include "base/display.hpp"
#include "convert/shards.hpp"
#include "jobs/option_errors.hpp"
#include "keyspace/replay/load.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "snapshot/open/folder.hpp"

namespace rdbkit {
namespace {

AofOptions aof_options_from(const InputOptions& options) {
  AofOptions aof{.until = options.until_ms,
                 .snapshot_only = options.snapshot_alone,
                 .written_by = for_option("--written-by", [&] { return release_if_named(options.written_by); })};
  if (options.until_offset) {
    aof.until_offset = {options.until_offset_file, *options.until_offset};
  } else if (!options.until_offset_file.empty()) {
    fail(ErrorCode::bad_argument, "--until-offset: there is a file, but no offset");
  }
  for (const std::string& command : options.skip_command) {
    const std::string name = lower_case(command);
    if (name == "select" || name == "multi" || name == "exec") {
      fail(ErrorCode::bad_argument,
           "--skip-command: {} cannot be skipped, since the commands around it depend on it", upper_case(name));
    }
    aof.skipped_commands.push_back(name);
  }
  return aof;
}

Resources resources_from(const RunOptions& run) {
  constexpr unsigned most_threads = 256;
  Resources resources;
  if (run.memory_limit) resources.memory = MemoryBudget(*run.memory_limit);
  resources.threads = run.threads.value_or(default_thread_count(resources.memory));
  if (resources.threads < 1 || resources.threads > most_threads)
    fail(ErrorCode::bad_argument, "--threads: {} is not from 1 to {}", resources.threads, most_threads);
  return resources;
}

}  // namespace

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

Inputs::Inputs(std::vector<std::string> paths, const InputOptions& options, const RunOptions& run,
               Messages& messages, Cluster cluster)
    : names_(std::move(paths)),
      messages_(messages),
      aof_(aof_options_from(options)),
      fetching_{.client = {options.timeout, options.tls_ca, options.tls_cert, options.tls_key, options.cluster},
                .tries_newer = options.try_newer,
                .resources = resources_from(run),
                .progress = run.on_progress,
                .warnings = &messages.warnings()} {
  take_urls(options, cluster);
  if (!has_urls()) return;
  const std::vector<std::string> files = with_folders_opened(names_);
  const auto is_dump = [](const std::string& path) { return std::filesystem::path(path).filename() == "dump.rdb"; };
  fetching_.other_inputs = statuses_of(files);
  fetching_.has_input_named_dump = std::ranges::any_of(files, is_dump);
}

void Inputs::take_urls(const InputOptions& options, Cluster cluster) {
  bool has_tls = false;
  for (std::string& name : names_) {
    if (!is_url(name)) continue;
    const ServerUrl url = parse_url(name, options.password ? options.password->c_str() : nullptr);
    has_tls |= url.uses_tls;
    name = url.name();
    urls_[name] = url;
  }
  if (!has_tls && !(options.tls_ca.empty() && options.tls_cert.empty() && options.tls_key.empty()))
    fail(ErrorCode::bad_argument, "--tls-ca, --tls-cert and --tls-key are for a URL that starts with rediss://");
  if (!options.tls_key.empty() && options.tls_cert.empty())
    fail(ErrorCode::bad_argument, "--tls-key needs --tls-cert");
  if (options.cluster && cluster == Cluster::needs_url && urls_.empty())
    fail(ErrorCode::bad_argument, "--cluster is for a URL");
  if (options.timeout.count() <= 0) fail(ErrorCode::bad_argument, "--timeout: the time must be above 0");
}

const ServerUrl* Inputs::url_named(const std::string& name) const {
  const auto found = urls_.find(name);
  return found == urls_.end() ? nullptr : &found->second;
}

ReadingOptions Inputs::reading(bool allow_loss) const {
  const auto on_trailer = [this, allow_loss](const Trailer& trailer) {
    // The mark ends a transfer, as from `redis-cli --rdb -`.
    if (trailer.kind == Trailer::Kind::padding || trailer.kind == Trailer::Kind::mark) return;
    if (!allow_loss) refuse_if_data(trailer, "add --allow-loss");
    const std::string position = describe_position(trailer.place);
    const std::string message =
        fmt::format("{}{}: left out what comes with the snapshot: {}", printable(trailer.place.file),
                    position.empty() ? "" : ": " + position, trailer.description);
    messages_.note(message);
    if (trailer.kind == Trailer::Kind::data) messages_.warnings().note_omission(message);
  };
  const auto fetch = [this, allow_loss](const std::string& path) -> std::optional<File> {
    const ServerUrl* url = url_named(path);
    return url != nullptr ? fetch_snapshot(*url, fetching_) : join_folder(path, allow_loss);
  };
  return {.progress = fetching_.progress,
          .on_trailer = on_trailer,
          .tries_newer = fetching_.tries_newer,
          .warnings = &messages_.warnings(),
          .mends_manifest = aof_.snapshot_only,
          .fetch = fetch};
}

std::vector<DataFile*> Inputs::open_all(const std::vector<std::string>& names, bool allow_loss,
                                        std::deque<DataFile>& files) const {
  std::vector<DataFile*> opened;
  for (const std::string& path : files_of_one_data_set(with_folders_opened(names)))
    opened.push_back(&files.emplace_back(path, resources().memory, reading(allow_loss)));
  return opened;
}

// For the jobs that take one input at a time.
std::optional<File> Inputs::join_folder(const std::string& path, bool allow_loss) const {
  std::deque<DataFile> files;
  std::vector<DataFile*> inputs;
  for (const std::string& snapshot : snapshots_of_folder(path))
    inputs.push_back(&files.emplace_back(snapshot, resources().memory, reading(allow_loss)));
  if (inputs.empty()) return std::nullopt;
  return join_snapshots(inputs, {}, resources(), "first merge the folder with `rdbkit convert`");
}

void Inputs::check_options_apply(std::span<SnapshotFile* const> inputs) const {
  if (aof_.snapshot_only && aof_.leaves_out_commands())
    fail(ErrorCode::bad_argument, "--snapshot-only cannot go with --until, --until-offset or --skip-command");
  if (!aof_.leaves_out_commands() && aof_.written_by == nullptr) return;
  if (std::any_of(inputs.begin(), inputs.end(), std::mem_fn(&SnapshotFile::is_aof))) return;
  fail_in({.file = inputs.size() == 1 ? inputs[0]->name() : ""}, ErrorCode::bad_argument,
          "--until, --until-offset, --skip-command and --written-by are for an AOF, and the input is none");
}

void Inputs::warn_if_part(const SnapshotFile& input) const {
  if (input.manifest()) return;
  if (const std::optional<std::string> folder = aof_folder_of(input.name())) {
    messages_.warnings().add_omission(
        {fmt::format("{} is only one part of an AOF, as the manifest beside it says", input.name()),
         "for all of the data, give the folder " + shell_word(*folder)});
  } else if (is_increment_name(input.name())) {
    messages_.warnings().add_omission(
        {fmt::format("{} is named as an increment, which has only the writes since its base", input.name()),
         "for all of the data, give the folder that has both"});
  }
}

void Inputs::warn_of_mends(const SnapshotFile& input) const {
  for (const std::string& mend : input.manifest().value_or(Manifest()).mends)
    messages_.warnings().add_omission({mend, ""});
}

void Inputs::load(std::span<DataFile* const> inputs, bool allow_loss) const {
  check_options_apply(std::vector<SnapshotFile*>(inputs.begin(), inputs.end()));
  for (SnapshotFile* input : inputs) {
    // Loading takes a part that is listed for a loss.
    if (!input->is_aof() || !aof_folder_of(input->name())) warn_if_part(*input);
    warn_of_mends(*input);
    load_if_aof(*input, {.aof = aof_,
                         .resources = resources(),
                         .allow_loss = allow_loss,
                         .needs_save_time = needs_save_time,
                         .is_for_server = writes_for_own_release,
                         .warnings = &messages_.warnings()});
  }
  messages_.warnings().report();
}

}  // namespace rdbkit
