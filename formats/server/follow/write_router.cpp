#include "formats/server/follow/write_router.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/modules/module_types.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

std::uint64_t database_in_command(const std::string& word) {
  const std::optional<std::uint64_t> db = parse_integer<std::uint32_t>(word);
  if (!db) fail(ErrorCode::bad_command, "{} is no database", in_quotes(word));
  return *db;
}

// Where MOVE, or COPY with DB, names the database of its result.
std::optional<std::size_t> place_of_database(const CommandWords& words) {
  if (words[0] == "MOVE") return 2;
  if (words[0] != "COPY") return std::nullopt;
  for (std::size_t place = 3; place + 1 < words.size(); ++place) {
    if (is_word(words[place], "db")) return place + 1;
  }
  return std::nullopt;
}

// The index of the one key that it writes, if it only reads the others.
std::optional<std::size_t> sole_written_key(const std::string& name, std::size_t key_count) {
  if (name.ends_with("STORE") || name == "BITOP" || name == "PFMERGE") return 0;
  if (name == "COPY" || name == "SORT" || name.starts_with("GEORADIUS")) return key_count - 1;
  return std::nullopt;
}

bool takes_key_away(const std::string& name) { return name == "RENAME" || name == "RENAMENX" || name == "MOVE"; }

}  // namespace

void WriteRouter::take(CommandWords words, UnixMs now) {
  now_ = now;
  words[0] = upper_case(words[0]);
  const std::vector<std::string_view> views(words.begin(), words.end());
  const CommandSpec* command = find_command(views);
  const std::string name = name_of_command(views);
  try {
    if (command == nullptr) return route_other(words, views);
    if (!command->takes(words.size())) fail(ErrorCode::bad_command, "it has the wrong number of words");
    switch (command->effect) {
      case Effect::nothing: return;
      case Effect::all_keys: return check_spares_followed_keys(words);
      case Effect::session:
        if (name == "SELECT") db_ = database_in_command(words[1]);
        if (name != "SELECT") is_in_transaction_ = name == "MULTI";
        return;
      case Effect::libraries:
        if (data_.libraries == nullptr) return;
        for (CommandWords& change : data_.libraries->rewrite(words)) batch_.add_for_all(std::move(change));
        return;
      case Effect::its_keys:
      case Effect::each_key:
        for (CommandWords& part : split_by_key(std::move(words))) route(std::move(part));
    }
  } catch (const Error& error) {
    fail_in(error.place(), error.code(), "cannot follow the source's {}: {}", name, error.message());
  }
}

void WriteRouter::check_spares_followed_keys(const CommandWords& words) const {
  const auto is_followed = [&](const std::string& db) {
    return data_.mapping.follows_database(database_in_command(db));
  };
  if (words[0] == "FLUSHDB" && !data_.mapping.follows_database(db_)) return;
  if (words[0] == "SWAPDB" && (words[1] == words[2] || !(is_followed(words[1]) || is_followed(words[2])))) return;
  fail(ErrorCode::data_loss, "it would hit the target's own keys too (--db follows only some databases)");
}

void WriteRouter::route(CommandWords words) {
  const std::vector<std::string_view> views(words.begin(), words.end());
  const CommandSpec& command = *find_command(views);
  std::vector<std::size_t> places;
  find_keys(command, views, places);
  std::vector<NamedKey> keys = keys_at(words, places);
  if (keys.empty()) fail(ErrorCode::bad_command, "it names no key");
  const bool needs_all_names = reads_unnamed_keys(command, views) && keys.back().on_target;
  if (needs_all_names && (!data_.mapping.keeps_names() || data_.own_keys.count() > 0))
    fail(ErrorCode::data_loss, "it reads keys by a pattern, and the target does not have just the same ones");
  route_by_keys(std::move(words), std::move(keys));
}

// A module's command does on the target what it did on the source, if that has the module too.
void WriteRouter::route_other(CommandWords words, Words views) {
  const OtherCommand kind = classify_other_command(views);
  if (kind == OtherCommand::changes_no_data) return;
  if (kind == OtherCommand::needs_server)
    fail(ErrorCode::data_loss, "only the effects of a script can be followed");
  if (kind == OtherCommand::unknown) fail(ErrorCode::data_loss, "rdbkit does not know this command");
  if (module_of_command(words[0]) == search_index_data) {
    if (!data_.has_search_data) return;
    fail(ErrorCode::data_loss, "changes to search indexes must wait until the move is over");
  }
  const KeyRange& range = key_range_of(words[0]);
  std::vector<std::size_t> places;
  const std::int64_t last =
      range.last < 0 ? std::ssize(words) + range.last : std::min(range.last, std::ssize(words) - 1);
  for (std::int64_t place = range.first; place <= last; place += range.step)
    places.push_back(static_cast<std::size_t>(place));
  std::vector<NamedKey> keys = keys_at(words, places);
  route_by_keys(std::move(words), std::move(keys));
}

// COMMAND INFO gives:  name  arity  flags  first key  last key  step
const WriteRouter::KeyRange& WriteRouter::key_range_of(const std::string& command) {
  if (const auto known = module_commands_.find(command); known != module_commands_.end()) return known->second;
  DestinationNode& node = nodes_.all().front();
  node.wake();
  const Reply found = node.connection().call({"COMMAND"sv, "INFO"sv, command});
  if (is_refusal(found)) node.connection().fail_for(found, "cannot ask where its keys are");
  if (found.items.empty() || found.items[0].items.size() < 6)
    fail(ErrorCode::data_loss, "the target has no such command");
  const std::vector<Reply>& facts = found.items[0].items;
  const KeyRange range{facts[3].integer, facts[4].integer, facts[5].integer};
  const bool are_keys_movable = std::ranges::count(facts[2].items, "movablekeys", &Reply::text) > 0;
  if (are_keys_movable || range.first < 1 || range.step < 1 || range.step > INT32_MAX)
    fail(ErrorCode::data_loss, "there is no telling which keys it changes");
  return module_commands_[command] = range;
}

// MOVE has its one key twice, as it was and as it will be.
std::vector<WriteRouter::NamedKey> WriteRouter::keys_at(const CommandWords& words,
                                                        std::span<const std::size_t> places) {
  std::vector<NamedKey> keys;
  for (const std::size_t place : places) keys.push_back({place});
  if (words[0] == "MOVE") keys.push_back({1});
  const std::optional<std::size_t> db_place = place_of_database(words);
  const std::optional<std::size_t> written = sole_written_key(words[0], keys.size());
  for (std::size_t index = 0; index < keys.size(); ++index) {
    const std::uint64_t db = db_place && index == 1 ? database_in_command(words[*db_place]) : db_;
    keys[index].on_target = data_.mapping.place_of(db, words[keys[index].place]);
    keys[index].is_written = index == written.value_or(index);
  }
  return keys;
}

void WriteRouter::route_by_keys(CommandWords words, std::vector<NamedKey> keys) {
  if (std::ranges::none_of(keys, [](const NamedKey& key) { return key.is_written && key.on_target; })) return;
  if (takes_key_away(words[0]) && !keys.back().on_target) {
    words = {"DEL", words[1]};
    keys.resize(1);
  }
  for (const NamedKey& key : keys) {
    if (!key.on_target)
      fail_in({.key = words[key.place]}, ErrorCode::data_loss, "it needs this key, which the filters leave out");
  }
  for (const NamedKey& key : keys) words[key.place] = key.on_target->name;
  if (const std::optional<std::size_t> place = place_of_database(words))
    words[*place] = std::to_string(keys.back().on_target->db);
  if (take_over_own_keys(words, keys)) add(std::move(words), keys);
}

// The source had no key of such a name before this command. False if there is then nothing to do.
bool WriteRouter::take_over_own_keys(const CommandWords& words, std::span<const NamedKey> keys) {
  for (const NamedKey& key : keys) {
    const KeyName& own = *key.on_target;
    if (!data_.own_keys.has(own)) continue;
    if (words[0] == "DEL") return false;
    if (!key.is_written || !data_.replaces) {
      fail_in({.key = own.name}, ErrorCode::data_loss, "the target has a key of its own by this name{}",
              key.is_written ? " (--replace overwrites it)" : "");
    }
    data_.own_keys.take_over(own);
    add({"DEL", own.name}, std::span(&key, 1));
  }
  return true;
}

void WriteRouter::add(CommandWords words, std::span<const NamedKey> keys) {
  const KeyName& first = *keys.front().on_target;
  PostponedKeys& postponed_keys = data_.postponed_keys;
  if (words[0] == "DEL" || takes_key_away(words[0])) postponed_keys.remove_soon(first);
  if (words[0] == "COPY" || takes_key_away(words[0]))
    postponed_keys.add(*keys.back().on_target, postponed_keys.kinds());
  try {
    const PlainForms::Result plain = forms_.rewrite(std::move(words), now_);
    postponed_keys.add(first, plain.expiries);
    for (const CommandWords& command : plain.commands) batch_.add(first, command);
  } catch (Error& error) {
    error.add_place({.key = first.name});
    throw;
  }
}

}  // namespace rdbkit
