#include "lib/keyspace/aof/census.hpp"

#include <algorithm>
#include <tuple>

#include "lib/base/display.hpp"
#include "lib/io/compression.hpp"
#include "lib/snapshot/contents/content_checks.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

// Folders, the names of their files, and timestamps all came with Redis 7.0.
bool is_of_aof_folder(const AofFiles& aof, const History& history) {
  const std::string name(without_compression_suffix(aof.name()));
  return aof.manifest() || history.first_time || name.ends_with(".base.aof") || name.ends_with(".incr.aof");
}

}  // namespace

CommandCensus::CommandCensus() : forms_by_command_(all_commands().size()), forms_(command_forms().size()) {
  for (std::size_t command = 0; command < all_commands().size(); ++command) {
    for (std::size_t form = 0; form < command_forms().size(); ++form) {
      if (command_forms()[form].command == all_commands()[command].name) forms_by_command_[command].push_back(form);
    }
  }
}

void CommandCensus::add(const LoggedCommand& command) {
  if (command.is_skipped) {
    ++skipped[name_of_command(command.words)];
    return;
  }
  ++commands;
  if (command.spec == nullptr) return add_other(command);
  add_database(command, command.db);

  static const CommandSpec* const first_command = all_commands().data();
  for (const std::size_t form : forms_by_command_[static_cast<std::size_t>(command.spec - first_command)]) {
    if (command_forms()[form].is_used_by(command.words)) forms_[form].add(command.file, command.offset);
  }
  const std::string_view name = command.spec->name;
  for (const std::uint64_t db : databases_named_by(command)) add_database(command, db);
  if (name.starts_with("restore")) add_payload(command, command.words[3]);
  if (command.spec->effect != Effect::libraries) return;
  if (name == "function|restore") add_payload(command, command.words[2]);
  if (name == "function|load" && needs_server_global(command.words.back()))
    libraries_for_valkey_.add(command.file, command.offset);
}

void CommandCensus::add_database(const LoggedCommand& command, std::uint64_t db) {
  if (db <= highest_db) return;
  highest_db = db;
  first_use_of_highest_db = {1, command.file, command.offset};
}

void CommandCensus::add_other(const LoggedCommand& command) {
  const bool has_wrong_arity = is_known_but_for_arity(command.words);
  const OtherCommand kind = has_wrong_arity ? OtherCommand::unknown : classify_other_command(command.words);
  if (kind == OtherCommand::changes_no_data) return;
  for (std::size_t form = 0; kind == OtherCommand::needs_server && form < forms_.size(); ++form) {
    if (is_word(command.words[0], command_forms()[form].command)) forms_[form].add(command.file, command.offset);
  }
  // Damage can make any number of names.
  constexpr std::size_t max_names = 1000;
  std::string name = name_of_command(command.words);
  if (unrunnable.size() >= max_names && !unrunnable.contains(name)) name = "others";
  Unrunnable& tally = unrunnable[name];
  tally.add(command.file, command.offset);
  tally.kind = kind;
  tally.has_wrong_arity = has_wrong_arity;
}

void CommandCensus::add_payload(const LoggedCommand& command, std::string_view payload) {
  const std::optional<PayloadFooter> footer = payload_footer(payload);
  if (!footer || !is_known(footer->format)) return;
  payload_versions_[footer->format.version].add(command.file, command.offset);
  if (!footer->has_checksum) payloads_without_checksum_.add(command.file, command.offset);
}

bool CommandCensus::has_module_commands() const {
  return std::ranges::any_of(unrunnable, [](const auto& named) { return named.second.is_of_module(); });
}

std::vector<CommandCensus::Need> CommandCensus::needs() const {
  std::vector<Need> all;
  for (std::size_t index = 0; index < forms_.size(); ++index) {
    const CommandForm& form = command_forms()[index];
    if (forms_[index].count > 0)
      all.push_back(
          {forms_[index], form.description(), [&form](const Release& release) { return form.is_in(release); }});
  }
  for (const auto& [version, where] : payload_versions_) {
    const Format format = format_of_payload_version(version);
    all.push_back({where, "RESTORE of " + describe(format),
                   [format](const Release& release) { return release.loads(format); }, true});
  }
  if (payloads_without_checksum_.count > 0) {
    all.push_back({payloads_without_checksum_, "RESTORE of a payload with no checksum",
                   [](const Release& release) { return release.has(Feature::unchecked_payloads); }});
  }
  if (libraries_for_valkey_.count > 0) {
    all.push_back({libraries_for_valkey_, "a function library that uses the global `server`",
                   [](const Release& release) { return release.has(Feature::server_global); }});
  }
  return all;
}

const Release& CommandCensus::likeliest_writer(const AofFiles& aof, const History& history) const {
  const Release* base = aof.snapshot() != nullptr ? aof.snapshot()->writer() : nullptr;
  const bool needs_folders = is_of_aof_folder(aof, history);
  const auto may_have_written = [&](const Release& release) {
    if (needs_folders && !release.has(Feature::aof_folders)) return false;
    if (base == nullptr) return release.is_since("6.2", "7.2");
    return release.loads(base->format) && (&later_of(release, *base) == &release || release.format != base->format);
  };

  const std::vector<Need> all = needs();
  const auto unlikeliness = [&](const Release& release) {
    const auto impossible =
        std::ranges::count_if(all, [&](const Need& need) { return !need.may_be_logged_by(release); });
    const auto unmet = std::ranges::count_if(all, [&](const Need& need) { return !need.is_met_by(release); });
    // A server that has taken over a base is most likely of the same family.
    const bool is_of_other_family = base != nullptr && release.is_valkey() != base->is_valkey();
    return std::tuple(impossible, is_of_other_family, unmet);
  };
  const Release* best = base != nullptr && may_have_written(*base) ? base : nullptr;
  for (const Release& release : releases()) {
    if (may_have_written(release) && (best == nullptr || unlikeliness(release) < unlikeliness(*best)))
      best = &release;
  }
  return best != nullptr ? *best : reference_release();
}

}  // namespace rdbkit
