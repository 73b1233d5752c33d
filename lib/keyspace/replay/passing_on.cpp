#include "lib/keyspace/replay/passing_on.hpp"

#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/loss_kinds.hpp"
#include "lib/keyspace/aof/command_copier.hpp"
#include "lib/snapshot/open/file_names.hpp"

namespace rdbkit {
namespace {

// VADD key [REDUCE dim] (FP32 blob | VALUES n x...) element [CAS] [NOQUANT | Q8 | BIN] [EF n] [SETATTR text] [M n]
// Returns the number of words if it has another form.
std::size_t first_option_of_vadd(Words words) {
  const std::size_t vector = words.size() > 2 && is_word(words[2], "reduce") ? 4 : 2;
  if (vector + 1 >= words.size()) return words.size();
  if (is_word(words[vector], "fp32")) return vector + 3;
  const std::int64_t values = canonical_integer(words[vector + 1]).value_or(-1);
  if (!is_word(words[vector], "values") || values < 0) return words.size();
  return vector + 3 + static_cast<std::size_t>(values);
}

// CAS only moves work to a thread, and Redis 8.6 and 8.8 crash on loading it for a set that exists.
// The result may lie in `buffer`.
Words without_cas(Words words, std::vector<std::string_view>& buffer) {
  const std::size_t first_option = first_option_of_vadd(words);
  if (first_option >= words.size()) return words;
  const Words fixed = words.first(first_option);
  buffer.assign(fixed.begin(), fixed.end());
  bool is_value = false;
  for (const std::string_view word : words.subspan(first_option)) {
    if (is_value || !is_word(word, "cas")) buffer.push_back(word);
    is_value = !is_value && (is_word(word, "ef") || is_word(word, "setattr") || is_word(word, "m"));
  }
  return buffer;
}

bool no_server_knows(const LoggedCommand& command) {
  if (command.spec != nullptr) return false;
  return is_known_but_for_arity(command.words) || classify_other_command(command.words) == OtherCommand::unknown;
}

ReplayOutcome::FailuresByName failures_in_replay(const ReplayPlan& plan, const Resources& resources) {
  NullSink nowhere;
  return replay(plan, resources, nowhere).failures;
}

std::string words_for_aof_options(const AofOptions& options) {
  std::string words;
  for (const std::string& name : options.skip_command)
    words += fmt::format(" --skip-command {}", shell_word(upper_case(name)));
  if (options.until_ms) words += fmt::format(" --until {}", shell_word(date_text(*options.until_ms)));
  if (const std::optional<AofOptions::Offset>& until = options.until_offset) {
    const std::string file = until->file.empty() ? "" : until->file + ":";
    words += fmt::format(" --until-offset {}", shell_word(file + std::to_string(until->offset)));
  }
  if (options.snapshot_alone) words += " --snapshot-only";
  if (options.written_by != nullptr) words += fmt::format(" --written-by {}", options.written_by->name);
  for (const auto& [name, value] : options.settings.given) {
    if (name == "rename-command") words += fmt::format(" --set {}", shell_word(fmt::format("{}={}", name, value)));
  }
  return words;
}

std::string unused_rescue_name(std::string_view extension) {
  std::string name = fmt::format("rescued{}", extension);
  std::error_code ignored;
  for (unsigned number = 2; std::filesystem::exists(name, ignored); ++number)
    name = fmt::format("rescued-{}{}", number, extension);
  return name;
}

}  // namespace

bool PlannedAof::has_base_of_commands() const {
  const std::string name = uncompressed_name(files.command_files().front().file->name());
  return files.manifest() && files.snapshot() == nullptr && name.ends_with(".base.aof");
}

std::uint64_t pass_on(const PlannedAof& aof, Sink& base, Sink& increment) {
  if (SnapshotFile* const snapshot = aof.files.snapshot())
    snapshot->file().read_from(0, aof.files.command_files().front().start).drain(base);

  bool is_in_base = aof.has_base_of_commands();
  std::optional<CommandCopier> copier(std::in_place, is_in_base ? base : increment);
  std::vector<std::string_view> buffer;
  std::uint64_t written = 0;
  for_each_command(aof.files, aof.plan.history, aof.options, [&](const LoggedCommand& command) {
    if (is_in_base && command.file > 0) {
      copier->finish();
      copier.emplace(increment);
      is_in_base = false;
    }
    if (no_server_knows(command)) return;
    const bool is_vadd = is_word(command.words[0], "vadd");
    const Words words = is_vadd ? without_cas(command.logged_words, buffer) : command.logged_words;
    if (copier->copy(command, words) && !command.steers_session()) ++written;
  });
  copier->finish();
  return written;
}

// A replay lacks the keys that modules have made, so some commands fail in it whatever is skipped, as a RENAME does.
ReplayOutcome::FailuresByName failures_from_skipping(const ReplayPlan& plan, const Resources& resources) {
  if (plan.census.skipped.empty()) return {};
  ReplayOutcome::FailuresByName failures = failures_in_replay(plan, resources);
  if (failures.empty()) return {};

  AofOptions skipping_nothing = plan.options;
  skipping_nothing.skip_command.clear();
  skipping_nothing.matches = nullptr;
  skipping_nothing.written_by = nullptr;
  const ReplayPlan whole(plan.aof, skipping_nothing, UnknownCommands::kept, Warnings::unheard());
  for (const auto& [name, anyway] : failures_in_replay(whole, resources)) {
    const auto found = failures.find(name);
    if (found == failures.end()) continue;
    if (found->second.count > anyway.count) {
      found->second.count -= anyway.count;
    } else {
      failures.erase(found);
    }
  }
  return failures;
}

std::string command_that_passes_on(const ReplayPlan& plan, const std::string& input_word, LossKinds allowed) {
  const std::string consent = allowed.any() ? " " + allow_loss_option(allowed) : "";
  return fmt::format("rdbkit convert {}{}{} --to aof -o {}", input_word, words_for_aof_options(plan.options),
                     consent, unused_rescue_name(plan.aof.manifest() ? "" : ".aof"));
}

}  // namespace rdbkit
