#include "lib/keyspace/commands/command_table.hpp"

#include <algorithm>
#include <array>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

std::string_view family_of(const CommandSpec& command) { return command.name.substr(0, command.name.find('|')); }

// A replay looks up millions of names, in any case. This is a hash table with open addressing.
class CommandIndex {
 public:
  struct Family {
    std::string_view name;
    CommandTable commands;  // One, or its subcommands.
    bool has_subcommands = false;
  };

  CommandIndex() {
    for (const CommandSpec& command : all_commands()) {
      Family& family = families_[place_of(family_of(command))];
      const CommandSpec* first = family.commands.empty() ? &command : family.commands.data();
      family = {family_of(command), {first, &command + 1}, family_of(command) != command.name};
    }
  }

  static const Family& find(std::string_view name) {
    static const CommandIndex index;
    return index.families_[index.place_of(name)];
  }

 private:
  std::size_t place_of(std::string_view name) const {
    constexpr std::size_t longest_name = 32;
    constexpr unsigned case_bit = 0x20;
    std::size_t place = 0;
    for (const char& letter : name.substr(0, longest_name)) place = place * 31 + (byte_at(&letter) | case_bit);
    for (place %= families_.size(); !families_[place].name.empty(); place = (place + 1) % families_.size()) {
      if (is_word(name, families_[place].name)) break;
    }
    return place;
  }

  std::array<Family, 1024> families_;
};

// Words `first` and on, but none from `end` on.
void add_places(std::vector<std::size_t>& places, std::size_t first, std::size_t end, std::size_t step = 1) {
  for (std::size_t place = first; place < end; place += step) places.push_back(place);
}

void add_counted_places(std::vector<std::size_t>& places, Words words, std::size_t count_place, std::size_t step) {
  if (count_place >= words.size()) return;
  const std::size_t count = std::min(parse_integer<std::size_t>(words[count_place]).value_or(0), words.size());
  add_places(places, count_place + 1, std::min(count_place + 1 + count * step, words.size()), step);
}

void add_stored_places(std::vector<std::size_t>& places, Words words) {
  for (std::size_t place = 2; place + 1 < words.size(); ++place) {
    if (is_option_word(words[place], "store") || is_option_word(words[place], "storedist"))
      places.push_back(place + 1);
  }
}

void add_stream_places(std::vector<std::size_t>& places, Words words) {
  for (std::size_t place = 1; place < words.size(); ++place) {
    if (is_option_word(words[place], "group")) {
      place += 2;
    } else if (is_option_word(words[place], "streams")) {
      return add_places(places, place + 1, place + 1 + (words.size() - place - 1) / 2);
    }
  }
}

}  // namespace

CommandTable all_commands() {
  static const std::vector<CommandSpec> all = [] {
    std::vector<CommandSpec> commands;
    for (const std::vector<CommandSpec>& table :
         {transaction_commands(), key_commands(),      expiry_commands(),       payload_commands(),
          sort_commands(),        function_commands(), string_commands(),       bit_commands(),
          hyperloglog_commands(), list_commands(),     hash_commands(),         field_expiry_commands(),
          set_commands(),         zset_commands(),     zset_range_commands(),   zset_algebra_commands(),
          geo_commands(),         stream_commands(),   stream_group_commands(), stream_delivery_commands(),
          stream_info_commands(), array_commands(),    blocking_commands()}) {
      commands.insert(commands.end(), table.begin(), table.end());
    }
    return commands;
  }();
  return all;
}

const CommandSpec* find_command(Words words) {
  if (words.empty()) return nullptr;
  const CommandIndex::Family& family = CommandIndex::find(words[0]);
  if (!family.has_subcommands) return family.commands.data();
  for (const CommandSpec& command : family.commands) {
    if (words.size() > 1 && is_word(words[1], command.name.substr(family.name.size() + 1))) return &command;
  }
  return nullptr;
}

bool has_subcommands(std::string_view name) { return CommandIndex::find(name).has_subcommands; }

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const CommandSpec& command : all_commands()) names.push_back(upper_case(family_of(command)));
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

std::string name_of_command(Words words) {
  constexpr std::size_t longest_shown = 64;
  std::string name = upper_case(printable(words[0], longest_shown));
  if (words.size() > 1 && (has_subcommands(words[0]) || is_word(words[0], "script")))
    name += " " + upper_case(printable(words[1], longest_shown));
  return name;
}

void find_keys(const CommandSpec& command, Words words, std::vector<std::size_t>& places) {
  places.clear();
  const auto add_up_to = [&](std::size_t first, std::size_t last) {
    add_places(places, first, std::min(last + 1, words.size()));
  };
  switch (command.keys) {
    case Keys::none: return;
    case Keys::first: return add_up_to(1, 1);
    case Keys::second: return add_up_to(2, 2);
    case Keys::first_two: return add_up_to(1, 2);
    case Keys::all: return add_places(places, 1, words.size());
    case Keys::all_but_first: return add_places(places, 2, words.size());
    case Keys::all_but_last: return add_places(places, 1, words.size() - 1);
    case Keys::pairs: return add_places(places, 1, words.size(), 2);
    case Keys::counted: return add_counted_places(places, words, 1, 1);
    case Keys::counted_pairs: return add_counted_places(places, words, 1, 2);
    case Keys::first_and_counted: add_up_to(1, 1); [[fallthrough]];
    case Keys::timeout_and_counted: return add_counted_places(places, words, 2, 1);
    case Keys::radius:
    case Keys::sort: add_up_to(1, 1); return add_stored_places(places, words);
    case Keys::streams: return add_stream_places(places, words);
  }
}

bool reads_unnamed_keys(const CommandSpec& command, Words words) {
  for (std::size_t place = 2; command.keys == Keys::sort && place + 1 < words.size(); ++place) {
    const bool takes_pattern = is_option_word(words[place], "by") || is_option_word(words[place], "get");
    if (takes_pattern && words[place + 1].find('*') != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace rdbkit
