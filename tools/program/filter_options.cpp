#include "filter_options.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "options.hpp"
#include "snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

void parse_slots(const std::string& list, std::vector<SlotRange>& ranges) {
  for (std::size_t start = 0; start <= list.size();) {
    const std::string range = list.substr(start, list.find(',', start) - start);
    const std::size_t dash = range.find('-');
    const std::uint64_t first = parse_count(range.substr(0, dash), 0, slot_count - 1);
    ranges.push_back(
        {first, dash == std::string::npos ? first : parse_count(range.substr(dash + 1), first, slot_count - 1)});
    start += range.size() + 1;
  }
}

FilterOptions::Expiry parse_expiry(const std::string& text) {
  using enum FilterOptions::Expiry::Kind;
  const std::string time = text.substr(text.find('=') + 1);
  if (text == "none") return {none};
  if (text == "any") return {any};
  if (text.starts_with("before=")) return {before, parse_time(time)};
  if (text.starts_with("after=")) return {after, parse_time(time)};
  fail(ErrorCode::bad_argument, "{} is not none, any, before=TIME or after=TIME", in_quotes(text));
}

double parse_percent(const std::string& text) {
  const std::string_view number = std::string_view(text).substr(0, text.size() - (text.ends_with('%') ? 1 : 0));
  if (const std::optional<double> percent = parse_double(number)) return *percent;
  fail(ErrorCode::bad_argument, "{} is not a number above 0 and up to 100", in_quotes(text));
}

void declare_for_names(Arguments& arguments, FilterOptions& options) {
  arguments.repeatable("--db", "N", "Only this database",
                       [&](const std::string& db) { options.db.push_back(parse_count(db)); });
  constexpr const char* types = "string, list, set, zset, hash, stream, array or module";
  arguments.repeatable("--type", "TYPE", fmt::format("Only this type: {}", types), [&](const std::string& name) {
    const std::optional<Type> type = parse_type(lower_case(name));
    if (!type) fail(ErrorCode::bad_argument, "{} is not one of {}", in_quotes(name), types);
    options.type.push_back(*type);
  });
  arguments.offer({"string", "list", "set", "zset", "hash", "stream", "array", "module"});
  arguments.repeatable("--key", "GLOB", "Only keys that match this KEYS pattern", append_to(options.key));
  arguments.repeatable("--exclude-key", "GLOB", "No keys that match this KEYS pattern",
                       append_to(options.exclude_key));
  arguments.repeatable("--slots", "RANGES", "Only keys in these cluster slots, such as 0-5460,16000",
                       [&](const std::string& ranges) { parse_slots(ranges, options.slots); });
  arguments.repeatable("--key-regex", "RE", "Only keys in whose name this RE2 expression is found",
                       append_to(options.key_regex));
  arguments.repeatable("--keys-from", "FILE", "Only the keys named in this file, one to a line",
                       append_to(options.keys_from));
}

void declare_for_contents(Arguments& arguments, FilterOptions& options) {
  arguments.repeatable("--value", "TEXT", "Only keys that hold this text anywhere, also inside gzip, zstd or LZ4",
                       append_to(options.value));
  arguments.repeatable("--value-regex", "RE", "The same for an RE2 expression", append_to(options.value_regex));
  arguments.repeatable("--expiry", "WHEN", "Only keys whose expiry is: none, any, before=TIME or after=TIME",
                       [&](const std::string& text) { options.expiry.push_back(parse_expiry(text)); });
  arguments.offer({"none", "any"});
  arguments.repeatable("--drop-module", "NAME",
                       "No values and no aux data of this module type, such as ReJSON-RL, or of all",
                       append_to(options.drop_module));
  arguments.offer({"all"});
  arguments.option("--min-size", "SIZE", "Only keys that take this much server memory or more, such as 10K",
                   [&](const std::string& size) { options.min_size = parse_size(size); });
  arguments.option("--allocator", "NAME",
                   "For estimates of memory: bundled-jemalloc, jemalloc (Debian's) or libc (default: the first)",
                   [&](const std::string& name) { options.allocator = name; });
  arguments.offer({"bundled-jemalloc", "jemalloc", "libc"});
  arguments.flag("--drop-expired", options.drop_expired, "No keys, fields or members whose expiry is already past");
  arguments.flag("--no-functions", options.no_functions, "No function libraries, and no cached scripts");
}

void declare_for_samples(Arguments& arguments, FilterOptions& options) {
  arguments.option("--sample", "PERCENT", "Only this share of the keys, by a hash of their names",
                   [&](const std::string& text) { options.sample = parse_percent(text); });
  arguments.option("--per-pattern", "N", "Only so many keys of each pattern, type and encoding",
                   [&](const std::string& count) { options.per_pattern = parse_count(count, 1); });
  arguments.option("--seed", "TEXT", "Chooses another sample (default: RDBKIT_SEED in the environment)",
                   [&](const std::string& text) { options.seed = text; });
}

}  // namespace

void declare_filters(Arguments& arguments, FilterOptions& options) {
  arguments.section("Filters (repeat one to keep more; combine them to keep less)");
  declare_for_names(arguments, options);
  declare_for_contents(arguments, options);
  declare_for_samples(arguments, options);
}

}  // namespace rdbkit
