
#include <cstdlib>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/quantities.hpp"
#include "lib/base/times.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "tools/cli/options.hpp"

namespace rdbkit {
namespace {

void parse_slots(const std::string& list, std::vector<SlotRange>& ranges) {
  for (const std::string_view range : split(list, ',')) {
    const std::size_t dash = range.find('-');
    const std::uint64_t first = parse_count(range.substr(0, dash), 0, slot_count - 1);
    ranges.push_back(
        {first, dash == std::string::npos ? first : parse_count(range.substr(dash + 1), first, slot_count - 1)});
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

CLI::Validator type_name() {
  std::vector<std::pair<std::string, Type>> types;
  for (const Type type :
       {Type::string, Type::list, Type::set, Type::zset, Type::hash, Type::stream, Type::array, Type::module})
    types.emplace_back(name_of(type), type);
  return one_of(types);
}

void add_name_filters(CLI::App& command, FilterOptions& options) {
  add_value(command, "--key", "GLOB", options.key, "Only keys that match this KEYS pattern");
  add_value(command, "--exclude-key", "GLOB", options.exclude_key, "No keys that match this KEYS pattern");
  add_value(command, "--db", "N", options.db, "Only this database")->transform(whole_number());
  add_value(command, "--type", "TYPE", options.type,
            "Only this type: string, list, set, zset, hash, stream, array or module")
      ->transform(type_name());
  add_value(command, "--slots", "RANGES", "Only keys in these cluster slots, such as 0-5460,16000")
      ->take_all()
      ->check(parsed_by([&](const std::string& ranges) { parse_slots(ranges, options.slots); }));
  add_value(command, "--key-regex", "RE", options.key_regex,
            "Only keys in whose name this RE2 expression is found");
  add_value(command, "--keys-from", "FILE", options.keys_from, "Only the keys named in this file, one to a line");
}

void add_content_filters(CLI::App& command, FilterOptions& options) {
  add_value(command, "--value", "TEXT", options.value,
            "Only keys that hold this text, also inside compressed or serialized values");
  add_value(command, "--value-regex", "RE", options.value_regex, "The same for an RE2 expression");
  add_value(command, "--expiry", "WHEN", "Only keys whose expiry is: none, any, before=TIME or after=TIME")
      ->take_all()
      ->check(offering({"none", "any"}))
      ->check(parsed_by([&](const std::string& text) { options.expiry.push_back(parse_expiry(text)); }));
  add_value(command, "--drop-module", "NAME", options.drop_module,
            "No values and no aux data of this module type, such as ReJSON-RL, or of all")
      ->check(offering({"all"}));
  add_value(command, "--min-size", "SIZE", options.min_size,
            "Only keys that take this much server memory or more, such as 10K")
      ->transform(as_number(parse_size));
  add_value(command, "--allocator", "NAME", options.allocator,
            "For estimates of memory: bundled-jemalloc, jemalloc (Debian's) or libc (default: the first)")
      ->check(offering({"bundled-jemalloc", "jemalloc", "libc"}));
  command.add_flag("--drop-expired", options.drop_expired,
                   "No keys, fields or members whose expiry is already past");
  command.add_flag("--no-functions", options.no_functions, "No function libraries, and no cached scripts");
}

void add_samples(CLI::App& command, FilterOptions& options) {
  add_value(command, "--sample", "PERCENT", "Only this share of the keys, by a hash of their names")
      ->check(parsed_by([&](const std::string& text) { options.sample = parse_percent(text); }));
  add_value(command, "--per-pattern", "N", options.per_pattern,
            "Only so many keys of each pattern, type and encoding")
      ->transform(whole_number(1));
  command.add_flag("--with-references", options.with_references,
                   "Also the keys that the chosen ones name, such as the jobs of a queue");
  add_value(command, "--seed", "TEXT", options.seed, "Chooses another sample (default: RDBKIT_SEED)");
}

}  // namespace

void add_filters(CLI::App& command, FilterOptions& options) {
  command.option_defaults()->group("Filters (repeat one to keep more; combine them to keep less)");
  add_name_filters(command, options);
  add_content_filters(command, options);
  add_samples(command, options);
}

void take_seed_from_environment(FilterOptions& filter, const EditOptions& edit) {
  const char* seed = std::getenv("RDBKIT_SEED");
  if (seed != nullptr && !filter.seed && (masks(edit) || filter.sample || filter.per_pattern)) filter.seed = seed;
}

}  // namespace rdbkit
