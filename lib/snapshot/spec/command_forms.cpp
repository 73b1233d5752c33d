#include "lib/snapshot/spec/command_forms.hpp"

#include <algorithm>
#include <array>

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

using enum CommandForm::Search;

constexpr auto form_rows = std::to_array<CommandForm>({
    {"pfadd", "2.8", "7.2"},
    {"pfcount", "2.8", "7.2"},
    {"pfmerge", "2.8", "7.2"},
    {"pfdebug", "2.8", "7.2"},
    {"zremrangebylex", "2.8", "7.2"},
    {"restore-asking", "3.0", "7.2"},
    {"restore", "3.0", "7.2", "replace", 4},
    {"bitfield", "3.2", "7.2"},
    {"geoadd", "3.2", "7.2"},
    {"georadius", "3.2", "7.2"},
    {"georadiusbymember", "3.2", "7.2"},
    {"unlink", "4.0", "7.2"},
    {"swapdb", "4.0", "7.2"},
    {"flushdb", "4.0", "7.2", "async", 1},
    {"flushall", "4.0", "7.2", "async", 1},
    {"zpopmin", "5.0", "7.2"},
    {"zpopmax", "5.0", "7.2"},
    {"bzpopmin", "5.0", "7.2"},
    {"bzpopmax", "5.0", "7.2"},
    {"xadd", "5.0", "7.2"},
    {"xtrim", "5.0", "7.2"},
    {"xdel", "5.0", "7.2"},
    {"xack", "5.0", "7.2"},
    {"xclaim", "5.0", "7.2"},
    {"xsetid", "5.0", "7.2"},
    {"xreadgroup", "5.0", "7.2"},
    {"xgroup|create", "5.0", "7.2"},
    {"xgroup|setid", "5.0", "7.2"},
    {"xgroup|destroy", "5.0", "7.2"},
    {"xgroup|delconsumer", "5.0", "7.2"},
    {"restore", "5.0", "7.2", "absttl", 4},
    {"restore", "5.0", "7.2", "idletime", 4},
    {"restore", "5.0", "7.2", "freq", 4},
    {"set", "6.0", "7.2", "keepttl", 3},
    {"copy", "6.2", "7.2"},
    {"getdel", "6.2", "7.2"},
    {"getex", "6.2", "7.2"},
    {"lmove", "6.2", "7.2"},
    {"blmove", "6.2", "7.2"},
    {"zdiffstore", "6.2", "7.2"},
    {"zrangestore", "6.2", "7.2"},
    {"geosearchstore", "6.2", "7.2"},
    {"xautoclaim", "6.2", "7.2"},
    {"xgroup|createconsumer", "6.2", "7.2"},
    {"set", "6.2", "7.2", "pxat", 3},
    {"set", "6.2", "7.2", "exat", 3},
    {"set", "6.2", "7.2", "get", 3},
    {"flushdb", "6.2", "7.2", "sync", 1},
    {"flushall", "6.2", "7.2", "sync", 1},
    {"xtrim", "6.2", "7.2", "minid", 2},
    {"xtrim", "6.2", "7.2", "limit", 2},
    {"lmpop", "7.0", "7.2"},
    {"blmpop", "7.0", "7.2"},
    {"zmpop", "7.0", "7.2"},
    {"bzmpop", "7.0", "7.2"},
    {"function|load", "7.0", "7.2"},
    {"function|delete", "7.0", "7.2"},
    {"function|flush", "7.0", "7.2"},
    {"function|restore", "7.0", "7.2"},
    {"xsetid", "7.0", "7.2", "entriesadded", 3},
    {"xsetid", "7.0", "7.2", "maxdeletedid", 3},
    {"xgroup|create", "7.0", "7.2", "entriesread", 5},
    {"xgroup|setid", "7.0", "7.2", "entriesread", 5},
    {"hexpire", "7.4", "9.0"},
    {"hpexpire", "7.4", "9.0"},
    {"hexpireat", "7.4", "9.0"},
    {"hpexpireat", "7.4", "9.0"},
    {"hpersist", "7.4", "9.0"},
    {"hgetex", "8.0", "9.0"},
    {"hsetex", "8.0", "9.0"},
    {"hgetdel", "8.0", "9.1"},
    {"xdelex", "8.2", ""},
    {"xackdel", "8.2", ""},
    {"xtrim", "8.2", "", "keepref", 2},
    {"xtrim", "8.2", "", "delref", 2},
    {"xtrim", "8.2", "", "acked", 2},
    {"delex", "8.4", ""},
    {"trimslots", "8.4", ""},
    {"sflush", "8.4", ""},
    {"set", "8.4", "", "ifne", 3},
    {"set", "8.4", "", "ifdeq", 3},
    {"set", "8.4", "", "ifdne", 3},
    {"set", "8.4", "8.1", "ifeq", 3},
    {"msetex", "8.4", "9.1"},
    {"xcfgset", "8.6", ""},
    {"xidmprecord", "8.6", ""},
    {"xnack", "8.8", ""},
    {"arset", "8.8", ""},
    {"armset", "8.8", ""},
    {"ardel", "8.8", ""},
    {"ardelrange", "8.8", ""},
    {"arinsert", "8.8", ""},
    {"arring", "8.8", ""},
    {"arseek", "8.8", ""},
    {"increx", "8.8", ""},
    {"gcrasetvalue", "8.8", ""},
    {"delifeq", "", "9.0"},
    {"cluster|flushslot", "", "9.0"},
    {"geosearchstore", "", "9.0", "bypolygon", 3},
    {"hset", "4.0", "7.2", "several fields", 4, any_word},
    {"lpop", "6.2", "7.2", "a count", 2, any_word},
    {"rpop", "6.2", "7.2", "a count", 2, any_word},
    {"zadd", "6.2", "7.2", "gt", 2, among_flags},
    {"zadd", "6.2", "7.2", "lt", 2, among_flags},
    {"xadd", "6.2", "7.2", "minid", 2, ahead_of_id},
    {"xadd", "6.2", "7.2", "limit", 2, ahead_of_id},
    {"xadd", "6.2", "7.2", "nomkstream", 2, ahead_of_id},
    {"zadd", "3.0", "7.2", "nx", 2, among_flags},
    {"zadd", "3.0", "7.2", "xx", 2, among_flags},
    {"zadd", "3.0", "7.2", "ch", 2, among_flags},
    {"zadd", "3.0", "7.2", "incr", 2, among_flags},
    {"pexpireat", "7.0", "7.2", "a condition", 3, any_word},
    {"xadd", "8.2", "", "keepref", 2, ahead_of_id},
    {"xadd", "8.2", "", "delref", 2, ahead_of_id},
    {"xadd", "8.2", "", "acked", 2, ahead_of_id},
    {"bitop", "8.2", "", "diff", 1, at_place},
    {"bitop", "8.2", "", "diff1", 1, at_place},
    {"bitop", "8.2", "", "andor", 1, at_place},
    {"bitop", "8.2", "", "one", 1, at_place},
    {"xadd", "8.6", "", "idmp", 2, ahead_of_id},
    {"xadd", "8.6", "", "idmpauto", 2, ahead_of_id},
    {"zunionstore", "8.8", "", "count", 5, after_aggregate},
    {"zinterstore", "8.8", "", "count", 5, after_aggregate},
});

// Each has a space on either side.
constexpr std::string_view commands_that_change_no_data =
    " acl asking auth bgrewriteaof bgsave bitpos client cluster command commandlog config eval_ro evalsha_ro "
    "failover"
    " fcall_ro hello info lastsave latency lcs lolwut memory module publish pubsub quit randomkey readonly "
    "readwrite"
    " replconf reset role save script slowlog spublish substr time touch unwatch wait waitaof watch ";
constexpr std::string_view commands_that_need_a_server = " debug eval evalsha fcall gcrasetvalue increx migrate ";
constexpr std::string_view commands_of_three_words = " eval evalsha fcall publish spublish ";
constexpr std::string_view script_subcommands = " debug exists flush help kill load show ";
constexpr std::string_view vector_set_commands = " vadd vrem vsetattr ";

constexpr auto modules_by_prefix = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"json", "ReJSON-RL"},
    {"bf", "MBbloom--"},
    {"cf", "MBbloomCF"},
    {"cms", "CMSk-TYPE"},
    {"topk", "TopK-TYPE"},
    {"tdigest", "TDIS-TYPE"},
    {"ts", "TSDB-TYPE"},
    {"ft", "ft_index0"},
    {"_ft", "ft_index0"},
    {"graph", "graphdata"},
});

bool is_listed(std::string_view name, std::string_view list) {
  return name.find(' ') == std::string_view::npos &&
         list.find(" " + lower_case(name) + " ") != std::string_view::npos;
}

bool starts_like_number(std::string_view word) { return !word.empty() && (word[0] < 'A' || word[0] > 'z'); }

// The options of XADD end with its ID, but some of them take a number or any text.
bool is_ahead_of_id(std::string_view option, Words words) {
  for (std::size_t index = 0; index < words.size() && !starts_like_number(words[index]); ++index) {
    const std::string_view word = words[index];
    if (is_word(word, option)) return true;
    const bool trims = is_word(word, "maxlen") || is_word(word, "minid");
    const bool has_sign = index + 1 < words.size() && (words[index + 1] == "=" || words[index + 1] == "~");
    if (is_word(word, "idmp") || (trims && has_sign)) {
      index += 2;
    } else if (trims || is_word(word, "limit") || is_word(word, "idmpauto")) {
      ++index;
    }
  }
  return false;
}

}  // namespace

bool CommandForm::is_used_by(Words words) const {
  if (option.empty()) return true;
  if (place >= words.size()) return false;
  const Words rest = words.subspan(place);
  const auto is_option = [&](std::string_view word) { return is_word(word, option); };
  switch (search) {
    case anywhere: return std::any_of(rest.begin(), rest.end(), is_option);
    case at_place: return is_option(rest[0]);
    case among_flags:
      return std::any_of(rest.begin(), std::find_if(rest.begin(), rest.end(), starts_like_number), is_option);
    case ahead_of_id: return is_ahead_of_id(option, rest);
    case after_aggregate: {
      const auto found = std::find_if(rest.begin(), rest.end(), is_option);
      return found != rest.end() && is_word(found[-1], "aggregate");
    }
    case any_word: break;
  }
  return true;
}

std::string CommandForm::description() const {
  std::string text = upper_case(command);
  std::replace(text.begin(), text.end(), '|', ' ');
  if (option.empty()) return text;
  return text + " with " + (search == any_word ? std::string(option) : upper_case(option));
}

std::span<const CommandForm> command_forms() { return form_rows; }

std::string_view module_of_command(std::string_view name) {
  if (is_listed(name, vector_set_commands)) return "vectorset";
  for (const auto& [prefix, module] : modules_by_prefix) {
    if (name.size() > prefix.size() && is_word(name.substr(0, name.find('.')), prefix)) return module;
  }
  return {};
}

bool is_other_command_cut_short(Words words) {
  if (is_word(words[0], "script")) return words.size() == 1 || (words.size() == 2 && is_word(words[1], "load"));
  return words.size() < 3 && is_listed(words[0], commands_of_three_words);
}

OtherCommand classify_other_command(Words words) {
  const std::string_view name = words[0];
  if (is_other_command_cut_short(words)) return OtherCommand::unknown;
  if (is_word(name, "script") && !is_listed(words[1], script_subcommands)) return OtherCommand::unknown;
  if (is_listed(name, commands_that_change_no_data)) return OtherCommand::changes_no_data;
  if (is_listed(name, commands_that_need_a_server)) return OtherCommand::needs_server;
  if (!module_of_command(name).empty()) return OtherCommand::of_known_module;
  const bool is_plain =
      std::all_of(name.begin(), name.end(), [](char letter) { return letter > ' ' && letter <= '~'; });
  const std::size_t dot = name.find('.');
  return is_plain && dot > 0 && dot < name.size() - 1 ? OtherCommand::like_a_modules : OtherCommand::unknown;
}

}  // namespace rdbkit
