#include "inputs.hpp"

#include <algorithm>
#include <deque>
#include <filesystem>

#include "base/display.hpp"
#include "convert/shards.hpp"
#include "keyspace/replay/load.hpp"
#include "options.hpp"
#include "snapshot/open/folder.hpp"

namespace rdbkit {
namespace {

AofOptions::Offset parse_aof_offset(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos) return {"", parse_offset(text)};
  return {text.substr(0, colon), parse_offset(text.substr(colon + 1))};
}

std::string parse_skipped_command(const std::string& text) {
  std::string name = lower_case(text);
  if (name == "select" || name == "multi" || name == "exec")
    fail(ErrorCode::bad_argument, "{} cannot be skipped, since the commands around it depend on it",
         upper_case(name));
  return name;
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

void InputChoice::declare_try_newer(Arguments& arguments) {
  arguments.flag("--try-newer", try_newer,
                 "Read an RDB version newer than rdbkit knows, up to the first unknown tag");
}

void InputChoice::declare_sources(Arguments& arguments, const std::string& help_for_cluster) {
  arguments.section("For an AOF");
  arguments.option("--until", "TIME",
                   "Stop after this second: 2026-12-21T14:04:59Z, with +01:00 in place of Z, or Unix milliseconds",
                   [&](const std::string& time) { aof.until = parse_time(time); });
  arguments.option("--until-offset", "[FILE:]N",
                   "Stop before the command at this offset, as `dump --commands` shows it",
                   [&](const std::string& offset) { aof.until_offset = parse_aof_offset(offset); });
  arguments.repeatable(
      "--skip-command", "NAME", "Leave out each such command, such as FLUSHALL (repeatable)",
      [&](const std::string& name) { aof.skipped_commands.push_back(parse_skipped_command(name)); });
  arguments.flag("--snapshot-only", aof.snapshot_only, "Take the base alone, without the commands after it");
  arguments.option(
      "--written-by", "RELEASE",
      "The release that wrote it (default: the base's, or else the oldest from 7.0 on that has all its commands)",
      [&](const std::string& name) { aof.written_by = &release_named(name); });
  servers.declare(arguments, help_for_cluster);
}

void InputChoice::take_operands(const std::vector<std::string*>& operands, const Resources& resources,
                                bool cluster_needs_url) {
  servers.take_urls(operands, cluster_needs_url);
  resources_ = resources;
  if (!servers.has_urls()) return;
  std::vector<std::string> paths;
  paths.reserve(operands.size());
  for (const std::string* operand : operands) paths.push_back(*operand);
  const auto is_dump = [](const std::string& path) { return std::filesystem::path(path).filename() == "dump.rdb"; };
  paths = with_folders_opened(paths);
  fetching_ = {servers.client,  statuses_of(paths), std::ranges::any_of(paths, is_dump), try_newer, resources, {},
               &user_warnings()};
}

void InputChoice::take_operands(std::vector<std::string>& operands, const Resources& resources,
                                bool cluster_needs_url) {
  std::vector<std::string*> each;
  each.reserve(operands.size());
  for (std::string& operand : operands) each.push_back(&operand);
  take_operands(each, resources, cluster_needs_url);
}

ReadingOptions InputChoice::reading(bool allow_loss, ProgressBar& progress) const {
  const auto on_trailer = [allow_loss, &progress](const Trailer& trailer) {
    if (trailer.kind == Trailer::Kind::padding) return;
    if (!allow_loss) refuse_if_data(trailer, "add --allow-loss");
    progress.erase();
    const std::string position = describe_position(trailer.place);
    const std::string message =
        fmt::format("{}{}: left out what comes with the snapshot: {}", printable(trailer.place.file),
                    position.empty() ? "" : ": " + position, trailer.description);
    tell_user(message);
    if (trailer.kind == Trailer::Kind::data) user_warnings().note_omission(message);
  };
  const auto fetch = [this, allow_loss, &progress](const std::string& path) -> std::optional<File> {
    const ServerUrl* url = servers.url_named(path);
    if (url == nullptr) return join_folder(path, allow_loss, progress);
    FetchOptions options = fetching_;
    options.progress = progress.callback();
    return fetch_snapshot(*url, options);
  };
  return {.progress = progress.callback(),
          .on_trailer = on_trailer,
          .tries_newer = try_newer,
          .warnings = &user_warnings(),
          .mends_manifest = aof.snapshot_only,
          .fetch = fetch};
}

// For the commands that take one input at a time.
std::optional<File> InputChoice::join_folder(const std::string& path, bool allow_loss,
                                             ProgressBar& progress) const {
  std::deque<DataFile> files;
  std::vector<DataFile*> inputs;
  for (const std::string& snapshot : snapshots_of_folder(path))
    inputs.push_back(&files.emplace_back(snapshot, resources_.memory, reading(allow_loss, progress)));
  if (inputs.empty()) return std::nullopt;
  return join_snapshots(inputs, {}, resources_, "first merge the folder with `rdbkit convert`");
}

void InputChoice::check_options_apply(std::span<SnapshotFile* const> inputs) const {
  if (aof.snapshot_only && aof.leaves_out_commands())
    fail(ErrorCode::bad_argument, "--snapshot-only cannot go with --until, --until-offset or --skip-command");
  if (!aof.leaves_out_commands() && aof.written_by == nullptr) return;
  if (std::any_of(inputs.begin(), inputs.end(), std::mem_fn(&SnapshotFile::is_aof))) return;
  fail_in({.file = inputs.size() == 1 ? inputs[0]->name() : ""}, ErrorCode::bad_argument,
          "--until, --until-offset, --skip-command and --written-by are for an AOF, and the input is none");
}

void InputChoice::warn_if_part(const SnapshotFile& input) {
  if (input.manifest()) return;
  if (const std::optional<std::string> folder = aof_folder_of(input.name())) {
    user_warnings().add_omission(
        {fmt::format("{} is only one part of an AOF, as the manifest beside it says", input.name()),
         "for all of the data, give the folder " + shell_word(*folder)});
  } else if (is_increment_name(input.name())) {
    user_warnings().add_omission(
        {fmt::format("{} is named as an increment, which has only the writes since its base", input.name()),
         "for all of the data, give the folder that has both"});
  }
}

void InputChoice::warn_of_mends(const SnapshotFile& input) {
  for (const std::string& mend : input.manifest().value_or(Manifest()).mends)
    user_warnings().add_omission({mend, ""});
}

void InputChoice::load(std::span<SnapshotFile* const> inputs, bool allow_loss, const Resources& resources) const {
  check_options_apply(inputs);
  for (SnapshotFile* input : inputs) {
    // Loading takes a part that is listed for a loss.
    if (!input->is_aof() || !aof_folder_of(input->name())) warn_if_part(*input);
    warn_of_mends(*input);
    load_if_aof(*input, {.aof = aof,
                         .resources = resources,
                         .allow_loss = allow_loss,
                         .needs_save_time = needs_save_time,
                         .is_for_server = writes_for_own_release,
                         .warnings = &user_warnings()});
  }
  user_warnings().report();
}

}  // namespace rdbkit
