#include "tools/jobs/aof_watch.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/io/file.hpp"
#include "lib/keyspace/commands/command_table.hpp"

namespace rdbkit {
namespace {

// The index of the word after it, or the number of words.
std::size_t index_after(Words words, std::string_view option) {
  for (std::size_t index = 2; index < words.size(); ++index) {
    if (is_word(words[index], option)) return index + 1;
  }
  return words.size();
}

// Then it does not matter whether the key, or the field, was still there.
bool replaces_its_target(Words words) {
  const auto is = [&](std::string_view name) { return is_word(words[0], name); };
  const auto is_keepttl = [](std::string_view word) { return is_word(word, "keepttl"); };
  if (is("set")) return std::ranges::none_of(words, is_keepttl);
  return is("del") || is("unlink") || is("restore");
}

}  // namespace

std::vector<AofWatch::Target> AofWatch::targets_of(Words words) const {
  const CommandSpec* command = find_command(words);
  std::vector<std::size_t> places;
  if (command != nullptr) find_keys(*command, words, places);
  std::vector<Target> targets;
  targets.reserve(places.size());
  for (const std::size_t place : places) targets.emplace_back(db_, words[place], std::nullopt);
  if (places.empty() || !command->name.starts_with('h')) return targets;
  if (command->name.starts_with("hincrby") && words.size() > 2) targets.emplace_back(db_, words[1], words[2]);
  for (std::size_t index = index_after(words, "fields") + 1; index < words.size(); ++index)
    targets.emplace_back(db_, words[1], words[index]);
  return targets;
}

// A server logs each expiry as a time in milliseconds.
bool AofWatch::has_past_expiry(Words words) const {
  const bool is_third_word = is_word(words[0], "pexpireat") || is_word(words[0], "hpexpireat") ||
                             (is_word(words[0], "restore") && words.size() > 4);
  const std::size_t index = is_third_word ? 2 : index_after(words, "pxat");
  const UnixMs time = index < words.size() ? parse_integer<UnixMs>(words[index]).value_or(0) : 0;
  return !looks_like_duration(time) && time > 0 && time <= now_;
}

void AofWatch::check(const ScriptCommand& command) {
  if (!command.is_resp || command.words.size() < 2) return;
  const std::vector<std::string_view> words(command.words.begin(), command.words.end());
  if (is_word(words[0], "select")) db_ = words[1];
  const bool expires = has_past_expiry(words);
  if (!expires && expired_.empty()) return;

  const std::vector<Target> targets = targets_of(words);
  for (const Target& target : targets) {
    if (expired_.erase(target) == 0 || replaces_its_target(words)) continue;
    fail_in(
        {.file = standard_input_name, .line = command.line, .key = std::get<1>(target)}, ErrorCode::bad_argument,
        "the key is used after an expiry that is past, so these commands are an AOF, and would lose it; give the "
        "AOF as FILE");
  }
  const bool is_about_fields = !targets.empty() && std::get<2>(targets.back());
  for (const Target& target : targets) {
    if (expires && std::get<2>(target).has_value() == is_about_fields) expired_.insert(target);
  }
}

}  // namespace rdbkit
