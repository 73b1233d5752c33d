#include "lib/snapshot/spec/settings.hpp"

#include <algorithm>
#include <array>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

struct NumberSetting {
  std::string_view name;
  std::int64_t Settings::*member;
  std::int64_t minimum = 0;
  bool is_threshold = true;
  std::int64_t maximum = INT64_MAX;
};

constexpr auto number_settings = std::to_array<NumberSetting>({
    {"hash-max-listpack-entries", &Settings::hash_entries},
    {"hash-max-listpack-value", &Settings::hash_value},
    {"zset-max-listpack-entries", &Settings::zset_entries},
    {"zset-max-listpack-value", &Settings::zset_value},
    {"set-max-intset-entries", &Settings::intset_entries},
    {"set-max-listpack-entries", &Settings::set_entries},
    {"set-max-listpack-value", &Settings::set_value},
    {"list-max-listpack-entries", &Settings::list_entries},
    {"list-max-listpack-value", &Settings::list_value},
    {"list-max-listpack-size", &Settings::list_fill, -5},
    {"list-compress-depth", &Settings::list_compress_depth},
    {"stream-node-max-bytes", &Settings::stream_node_bytes},
    {"stream-node-max-entries", &Settings::stream_node_entries},
    {"hll-sparse-max-bytes", &Settings::longest_sparse_hyperloglog, 0, false},
    {"stream-idmp-duration", &Settings::idempotency_window_s, 1, false, 86400},
    {"stream-idmp-maxsize", &Settings::idempotency_requests, 1, false, 10000},
    {"proto-max-bulk-len", &Settings::longest_argument, 1 << 20, false},
    {"databases", &Settings::databases, 1, false},
    {"cluster-databases", &Settings::cluster_databases, 1, false},
});

// Each generation of servers has named the same limits after its own packed encoding.
std::string current_name(std::string_view given) {
  std::string name = lower_case(given);
  for (const std::string_view older : {"ziplist", "zipmap"}) {
    if (const std::size_t at = name.find(older); at != std::string::npos)
      name.replace(at, older.size(), "listpack");
  }
  return name;
}

// With the units of redis.conf: 1k is 1000, and 1kb is 1024.
std::optional<std::int64_t> parse_amount(const std::string& text) {
  constexpr std::array<std::pair<std::string_view, std::int64_t>, 7> units = {{{"kb", 1 << 10},
                                                                               {"mb", 1 << 20},
                                                                               {"gb", 1 << 30},
                                                                               {"k", 1'000},
                                                                               {"m", 1'000'000},
                                                                               {"g", 1'000'000'000},
                                                                               {"", 1}}};
  for (const auto& [unit, factor] : units) {
    if (!text.ends_with(unit)) continue;
    const auto number = parse_integer<std::int64_t>(text.substr(0, text.size() - unit.size()));
    if (std::int64_t amount = 0; number && !__builtin_mul_overflow(*number, factor, &amount)) return amount;
  }
  return std::nullopt;
}

// "FLUSHDB wipe DEL drop"
std::vector<std::pair<std::string, std::string>> parse_renamed_commands(std::string_view value) {
  const std::string text = lower_case(value);
  std::vector<std::string_view> names = split(text, ' ');
  std::erase(names, std::string_view());
  if (names.empty() || names.size() % 2 != 0) {
    fail(ErrorCode::bad_argument,
         "rename-command is each command and then its new name, such as 'FLUSHDB wipe DEL drop', not {}",
         in_quotes(value));
  }
  std::vector<std::pair<std::string, std::string>> renamed;
  for (std::size_t index = 0; index < names.size(); index += 2)
    renamed.emplace_back(names[index + 1], names[index]);
  return renamed;
}

}  // namespace

Settings::Thresholds Settings::thresholds(Type type, bool is_intset) const {
  const auto of = [](std::int64_t entries, std::int64_t value) {
    return Thresholds{static_cast<std::uint64_t>(entries), static_cast<std::uint64_t>(value)};
  };
  if (is_intset) return of(intset_entries, INT64_MAX);
  switch (type) {
    case Type::list: return of(list_entries, list_value);
    case Type::set: return of(set_entries, set_value);
    case Type::zset: return of(zset_entries, zset_value);
    default: return of(hash_entries, hash_value);
  }
}

bool Settings::fills_stream_node(std::uint64_t bytes, std::uint64_t entries) const {
  // A limit of 0 is none, except that a listpack may not pass 1 GiB.
  const auto reaches = [](std::uint64_t amount, std::int64_t limit) {
    return amount >= (limit > 0 ? std::min(static_cast<std::uint64_t>(limit), gib) : gib);
  };
  return reaches(bytes, stream_node_bytes) || reaches(entries, stream_node_entries);
}

bool Settings::is_given(std::string_view newest_name) const {
  return std::ranges::any_of(given, [&](const auto& setting) { return setting.first == newest_name; });
}

Settings Settings::of(const std::map<std::string, std::string>& values) {
  Settings settings;
  for (const auto& [name, value] : values) settings.set(name, value);
  return settings;
}

bool Settings::all_change_data(const std::map<std::string, std::string>& values) {
  return std::ranges::all_of(values, [](const auto& setting) {
    const std::string name = current_name(setting.first);
    // A packed sorted set has no score of -0, and where XTRIM ACKED stops depends on a stream's nodes.
    return name.starts_with("zset-") || name.starts_with("stream-") || name == "hll-sparse-max-bytes" ||
           name == "rename-command";
  });
}

void Settings::set(std::string_view name, std::string_view value) {
  const std::string wanted = current_name(name);
  const std::string text = lower_case(value);
  given.emplace_back(wanted, value);
  if (wanted == "rdbcompression" || wanted == "rdbchecksum") {
    if (text != "yes" && text != "no")
      fail(ErrorCode::bad_argument, "{} is yes or no, not {}", name, in_quotes(value));
    bool& setting = wanted == "rdbchecksum" ? checksum : compression;
    setting = text == "yes";
    sets_compression |= wanted == "rdbcompression";
    return;
  }
  if (wanted == "rename-command") {
    renamed_commands = parse_renamed_commands(value);
    return;
  }
  std::string names;
  for (const NumberSetting& setting : number_settings) {
    names.append(setting.name).append(", ");
    if (setting.name != wanted) continue;
    const std::optional<std::int64_t> amount = parse_amount(text);
    if (!amount || *amount < setting.minimum) {
      fail(ErrorCode::bad_argument, "{} is a whole number from {} up, not {}", name, setting.minimum,
           in_quotes(value));
    }
    if (*amount > setting.maximum)
      fail(ErrorCode::bad_argument, "{} is at most {}, not {}", name, setting.maximum, in_quotes(value));
    this->*setting.member = *amount;
    sets_thresholds |= setting.is_threshold;
    return;
  }
  fail(ErrorCode::bad_argument,
       "{} is not a setting that shapes a snapshot; those are {}rename-command, rdbcompression, rdbchecksum",
       in_quotes(name), names);
}

}  // namespace rdbkit
