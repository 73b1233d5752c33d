#include "keyspace/aof/census.hpp"

#include <algorithm>

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "snapshot/contents/content_checks.hpp"
#include "snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

// MOVE key db, COPY from to [DB db], SWAPDB db db.
std::uint64_t highest_db_named(std::string_view command, Words words) {
  const std::size_t first = command == "swapdb" ? 1 : command == "move" ? 2 : 3;
  std::uint64_t highest = 0;
  for (const std::string_view word : words.subspan(first))
    highest = std::max<std::uint64_t>(highest, parse_integer<std::uint32_t>(word).value_or(0));
  return highest <= largest_db ? highest : 0;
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
  if (name == "move" || name == "copy" || name == "swapdb")
    add_database(command, highest_db_named(name, command.words));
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
  constexpr std::size_t most_names = 1000;
  std::string name = name_of_command(command.words);
  if (unrunnable.size() >= most_names && !unrunnable.contains(name)) name = "others";
  Unrunnable& tally = unrunnable[name];
  tally.add(command.file, command.offset);
  tally.kind = kind;
  tally.has_wrong_arity = has_wrong_arity;
}

void CommandCensus::add_payload(const LoggedCommand& command, std::string_view payload) {
  const std::optional<Format> format = payload_format(payload);
  if (format && is_known(*format)) payload_versions_[format->version].add(command.file, command.offset);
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
                   [format](const Release& release) { return release.loads(format); }});
  }
  if (libraries_for_valkey_.count > 0) {
    all.push_back({libraries_for_valkey_, "a function library that uses the global `server`",
                   [](const Release& release) { return release.has(Feature::server_global); }});
  }
  return all;
}

const Release& CommandCensus::likeliest_writer(const AofFiles& aof) const {
  const std::vector<Need> all = needs();
  const auto unmet_by = [&](const Release& release) {
    return std::count_if(all.begin(), all.end(), [&](const Need& need) { return !need.is_met_by(release); });
  };
  const Release* base = aof.snapshot() != nullptr ? aof.snapshot()->writer() : nullptr;
  const auto may_have_written = [&](const Release& release) {
    if ((base == nullptr || aof.manifest()) && !release.has(Feature::aof_folders)) return false;
    if (base == nullptr) return true;
    return release.loads(base->format) && (&later_of(release, *base) == &release || release.format != base->format);
  };

  // A server that has taken over a base is most likely of the same family.
  const auto is_of_other_family = [&](const Release& release) {
    return base != nullptr && release.is_valkey() != base->is_valkey();
  };
  const Release* best = base != nullptr && may_have_written(*base) ? base : nullptr;
  for (const Release& release : releases()) {
    if (!may_have_written(release)) continue;
    if (best == nullptr || std::pair(unmet_by(release), is_of_other_family(release)) <
                               std::pair(unmet_by(*best), is_of_other_family(*best)))
      best = &release;
  }
  return best != nullptr ? *best : reference_release();
}

}  // namespace rdbkit
