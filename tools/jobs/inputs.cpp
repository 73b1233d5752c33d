#include "tools/jobs/inputs.hpp"

#include <algorithm>
#include <filesystem>

#include "formats/dispatch/shards.hpp"
#include "lib/base/display.hpp"
#include "lib/client/secrets.hpp"
#include "lib/keyspace/replay/load.hpp"
#include "lib/snapshot/open/dragonfly_shards.hpp"
#include "tools/jobs/cluster_backup.hpp"
#include "tools/jobs/edits.hpp"
#include "tools/jobs/mask_word_files.hpp"
#include "tools/jobs/match_check.hpp"
#include "tools/jobs/option_errors.hpp"

namespace rdbkit {
namespace {

AofOptions aof_options_from(const InputOptions& options) {
  AofOptions aof{.until_ms = options.until_ms,
                 .snapshot_alone = options.snapshot_alone,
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
    aof.skip_command.push_back(name);
  }
  if (aof.snapshot_alone && aof.leaves_out_commands())
    fail(ErrorCode::bad_argument, "--snapshot-only cannot go with --until, --until-offset or --skip-command");
  return aof;
}

Resources resources_from(const RunOptions& run) {
  constexpr unsigned max_threads = 256;
  Resources resources;
  if (run.memory_limit) resources.memory = MemoryBudget(*run.memory_limit);
  resources.threads = run.threads.value_or(default_thread_count(resources.memory));
  if (resources.threads < 1 || resources.threads > max_threads)
    fail(ErrorCode::bad_argument, "--threads: {} is not from 1 to {}", resources.threads, max_threads);
  return resources;
}

ConvertParams params_from(const InputRequest& request, Messages& messages) {
  ConvertParams params{.target = for_option("--target", [&] { return release_if_named(request.target); }),
                       .settings = for_option("--set", [&] { return Settings::of(request.settings); }),
                       .edits = edits_from(request.edit, request.filter),
                       .allow_loss = request.allow_loss,
                       .on_loss = messages.loss_callback(request.allow_loss),
                       .resources = resources_from(request.run),
                       .warnings = &messages.warnings()};
  params.filter.server.target = params.target;
  params.filter.server.settings = params.settings;
  return params;
}

LossKinds losses_tolerated_for(Purpose purpose) {
  LossKinds kinds = purpose <= Purpose::look;
  if (purpose == Purpose::look) kinds.remove(LossKind::aof_files);
  kinds.add(LossKind::undecoded_values);
  return kinds;
}

}  // namespace

std::vector<struct stat> OpenFiles::sources() const {
  std::vector<struct stat> statuses;
  for (const DataFile* file : all) statuses.insert(statuses.end(), file->sources().begin(), file->sources().end());
  return statuses;
}

Inputs::Inputs(InputRequest request, Messages& messages)
    : request_(std::move(request)),
      messages_(messages),
      losses_(request_.allow_loss, request_.purpose == Purpose::check ? Warnings::unheard() : messages.warnings(),
              losses_tolerated_for(request_.purpose)),
      params_(params_from(request_, messages)),
      filters_(request_.filter, params_.filter, request_.paths, losses_, messages.warnings()),
      aof_(aof_options_from(request_.input)),
      fetching_{.input = request_.input,
                .resources = params_.resources,
                .progress = request_.run.on_progress,
                .warnings = messages.warnings(),
                .losses = losses_,
                .filter = params_.filter,
                .pacer = pacer_} {
  aof_.settings = params_.settings;
  if (!request_.input.allow_empty) aof_.matches = &aof_matches_;
  if (request_.purpose == Purpose::send && !request_.with_functions) leave_functions_alone();
  if (request_.edit.mask_suggest && !request_.edit.mask && !request_.writes_no_data) {
    fail(ErrorCode::bad_argument,
         "--mask-suggest masks nothing; add --mask, or get just the words with `rdbkit convert FILE --mask-suggest "
         "WORDS`");
  }
  check_urls();
}

// To put back some keys must not roll back the code that was deployed since.
void Inputs::leave_functions_alone() {
  const bool is_restore = request_.destination.has_value();
  // A restore replaces no library unasked, so there it is harmless to add those that are missing.
  const bool has_chosen_keys = filters_.picks_keys() || (!is_restore && !request_.filter.exclude_key.empty());
  params_.filter.drop_functions |= has_chosen_keys;
  params_.filter.drop_search_data = has_chosen_keys;
  params_.filter.drop_scripts |= has_chosen_keys || is_restore;
}

void Inputs::check_urls() {
  const InputOptions& options = request_.input;
  const bool reads_server = std::ranges::any_of(request_.paths, is_url);
  if (request_.destination && url_of(*request_.destination).uses_tls) ++tls_urls_;
  for (const std::string& path : request_.paths) {
    if (!is_url(path)) {
      refuse_connection_string(path);
    } else if (url_of(path).uses_tls) {
      ++tls_urls_;
    }
  }
  const bool has_tls_option =
      !options.tls_ca.empty() || !options.tls_cert.empty() || !options.tls_key.empty() || !options.tls_name.empty();
  if (has_tls_option && tls_urls_ == 0)
    fail(ErrorCode::bad_argument,
         "--tls-ca, --tls-cert, --tls-key and --tls-name are for a URL that starts with rediss://");
  if (!options.tls_key.empty() && options.tls_cert.empty())
    fail(ErrorCode::bad_argument, "--tls-key needs --tls-cert");
  if (options.timeout.count() <= 0) fail(ErrorCode::bad_argument, "--timeout: the time must be above 0");
  // A check takes --cluster to say what is to load the file.
  if (options.cluster && !reads_server && !request_.destination && request_.purpose != Purpose::check)
    fail(ErrorCode::bad_argument, "--cluster is for a URL");
  if (!reads_server && (options.node_only || options.allow_save || options.scan || options.from_replicas))
    fail(ErrorCode::bad_argument,
         "--scan, --from-replicas, --node-only and --allow-save are for reading from a URL");
  if (options.rate == 0U) fail(ErrorCode::bad_argument, "--rate: the number of keys must be above 0");
  if (options.rate && !options.scan && !request_.destination)
    fail(ErrorCode::bad_argument,
         "--rate is for --scan and for restore; a snapshot comes as fast as the server sends it");
  if (!reads_server) return;

  const std::vector<std::string> files = with_folders_opened(request_.paths);
  const auto is_dump = [](const std::string& path) { return std::filesystem::path(path).filename() == "dump.rdb"; };
  fetching_.other_inputs = statuses_of(files);
  fetching_.has_input_named_dump = std::ranges::any_of(files, is_dump);
}

ServerUrl Inputs::url_of(const std::string& path) const {
  const std::optional<std::string>& password = request_.input.password;
  ServerUrl url = parse_url(path, password ? password->c_str() : nullptr);
  // Among several, the name may be meant for another.
  (tls_urls_ > 1 ? url.vouching_host : url.tls_name) = request_.input.tls_name;
  return url;
}

std::string Inputs::name_of(const std::string& path) const { return is_url(path) ? url_of(path).name() : path; }

ReadingOptions Inputs::reading() {
  const auto on_trailer = [this](const Trailer& trailer) {
    leave_out(trailer, losses_);
    if (trailer.kind != Trailer::Kind::unknown) return;
    messages_.note(fmt::format("{}: {}: left out what comes with the snapshot: {}", printable(trailer.place.file),
                               describe_position(trailer.place), trailer.description));
  };
  return {.progress = fetching_.progress,
          .on_trailer = on_trailer,
          .try_newer = request_.input.try_newer,
          .warnings = &messages_.warnings(),
          .mends_manifest = aof_.snapshot_alone,
          .tree = tree_,
          .now = aof_.now};
}

std::unique_ptr<DataFile> Inputs::open_file(const std::string& path, ReadingOptions options) {
  options.fetch = [this, path](const std::string& /*name*/) -> std::optional<File> {
    return is_url(path) ? fetch_snapshot(url_of(path), fetching_) : join_folder(path);
  };
  auto file = std::make_unique<DataFile>(name_of(path), resources().memory, std::move(options));
  has_aof_ |= file->is_aof();
  for (const std::string& mend : file->manifest().value_or(Manifest()).mends)
    messages_.warnings().add_omission({mend, ""});
  return file;
}

// Nothing for a damaged archive, which is reported when it is opened.
std::optional<FolderContents> Inputs::look_into(const std::string& path) {
  if (is_url(path) || !tree_->enter(path) || tree_->is_damaged(path)) return std::nullopt;
  FolderContents contents = contents_of_folder(*tree_, path);
  for (const std::string& sentence : contents.left_out) messages_.warnings().add({sentence, ""});
  for (const InputLoss& loss : missing_shards(*tree_, contents)) losses_.add(loss);
  return contents;
}

std::vector<std::string> Inputs::operands_of(const std::vector<std::string>& paths) {
  // A check takes each file by itself, so shards of two saves are no error there.
  return request_.purpose == Purpose::check ? without_summarised_shards(*tree_, paths)
                                            : files_of_one_data_set(*tree_, paths);
}

std::vector<std::string> Inputs::files_of(const std::string& operand) {
  const std::optional<FolderContents> contents = look_into(operand);
  if (!contents || !contents->has_snapshots) return {operand};
  return operands_of(contents->inputs);
}

void Inputs::forget_archives() { tree_ = std::make_shared<InputTree>(request_.run.on_progress); }

std::optional<File> Inputs::join_folder(const std::string& path) {
  const std::optional<FolderContents> contents = look_into(path);
  if (!contents || contents->is_one_input()) return std::nullopt;
  std::deque<DataFile> files;
  std::vector<DataFile*> inputs;
  for (const std::string& snapshot : operands_of(contents->inputs)) {
    DataFile& file = files.emplace_back(snapshot, resources().memory, reading());
    file.file().release_buffers();
    inputs.push_back(&file);
  }
  return join_snapshots(inputs, {}, resources(), "first merge the folder with `rdbkit convert`");
}

std::string_view Inputs::what_needs_replay(std::size_t file_count) const {
  if (file_count > 1) return "a merge";
  if (request_.writes_shards) return "--shards";
  if (request_.target) return "--target";
  if (!Settings::all_change_data(request_.settings)) return "--set";
  if (!params_.filter.keeps_everything() || filters_.may_leave_no_key()) return "a filter";
  if (!params_.edits.changes_nothing() || request_.edit.mask_suggest) return "an edit or a mask";
  return {};
}

std::unique_ptr<PlannedAof> Inputs::load(DataFile& file, std::size_t file_count) {
  if (file.is_aof() && !filters_.query().is_empty() && !aof_.snapshot_alone) {
    messages_.warnings().add({"an AOF is searched as it ends, and its commands may still hold what was deleted",
                              "`rdbkit dump --commands --full` shows them"});
  }
  return load_if_aof(file, {.aof = aof_,
                            .resources = resources(),
                            .losses = losses_,
                            .needs_save_time = params_.edits.options.shift_expiry_by_age,
                            .is_for_server = request_.is_for_own_release,
                            .warnings = &messages_.warnings(),
                            .is_for_aof = request_.writes_aof,
                            .needs_replay_for = what_needs_replay(file_count)});
}

OpenFiles Inputs::open(Folders folders) {
  OpenFiles files;
  const auto add = [&](const std::string& path) {
    files.all.push_back(files.owners.emplace_back(open_file(path, reading())).get());
    files.all.back()->file().release_buffers();
  };
  if (folders == Folders::joined) {
    std::ranges::for_each(request_.paths, add);
  } else {
    for (const std::string& operand : operands_of(request_.paths)) std::ranges::for_each(files_of(operand), add);
  }
  check_aof_options_apply(files.all.size() == 1 ? files.all.front()->name() : "");
  for (DataFile* file : files.all) {
    files.to_pass_on = load(*file, files.all.size());
    file->file().release_buffers();
  }
  check_aof_matches();
  messages_.warnings().report();
  draw_sample(files.all);
  // Only a reading shows which names and databases the keys have.
  if (params_.edits.moves_keys()) check_matches_ahead(files.all);
  if (const std::optional<std::filesystem::path>& path = request_.edit.mask_suggest) {
    // With words of its own, so that those that the job keeps do not depend on it.
    const Edits edits = edits_from(request_.edit, request_.filter);
    const std::vector<DataSet*> data(files.all.begin(), files.all.end());
    suggested_words_ = suggest_words(*path, data, files.sources(), edits, resources().threads);
  }
  return files;
}

MaskedWords Inputs::masked_words() const {
  const Edits& edits = params_.edits;
  return {edits.clear_words->used(), edits.clear_words->frequent_masked, suggested_words_,
          edits.unknown_values->count()};
}

std::unique_ptr<DataFile> Inputs::open_one(const std::string& path) {
  std::unique_ptr<DataFile> file = open_file(path, reading());
  load(*file);
  messages_.warnings().report();
  return file;
}

void Inputs::draw_sample(std::span<DataFile* const> files) {
  filters_.draw_sample(files, request_.edit, resources(), messages_.warnings());
}

std::unique_ptr<DataFile> Inputs::open_as_stored(const std::string& path, ReadingOptions options) {
  has_aof_ = false;
  // To rewrite a file as it is stored is to repair it.
  options.takes_damaged_archive = request_.purpose == Purpose::rewrite;
  std::unique_ptr<DataFile> file = open_file(path, std::move(options));
  check_aof_options_apply(file->name());
  check_is_whole_aof(*file, aof_, losses_);
  return file;
}

void Inputs::check_aof_options_apply(const std::string& name) const {
  if (has_aof_ || (!aof_.leaves_out_commands() && aof_.written_by == nullptr)) return;
  fail_in({.file = name}, ErrorCode::bad_argument,
          "--until, --until-offset, --skip-command and --written-by are for an AOF, and the input is none");
}

void Inputs::check_aof_matches() const {
  if (aof_.matches != nullptr) aof_.matches->check(aof_);
}

Filters::Requirements Inputs::requirements() const {
  if (request_.input.allow_empty) return {};
  return {.a_key = request_.purpose >= Purpose::compare && filters_.may_leave_no_key(),
          .all_exclusions = request_.purpose >= Purpose::save};
}

void Inputs::check_matches_ahead(std::span<DataFile* const> files) {
  if (request_.input.allow_empty || std::exchange(has_checked_ahead_, true)) return;
  check_options_match(files, params_, filters_, requirements());
}

void Inputs::check_matches() {
  check_aof_options_apply();
  check_aof_matches();
  filters_.check(requirements());
  filters_.warn_of_what_matched_nothing(messages_.warnings());
}

}  // namespace rdbkit
