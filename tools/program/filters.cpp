#include "filters.hpp"

#include "base/clock.hpp"
#include "base/display.hpp"
#include "options.hpp"
#include "reshape/find/sampling.hpp"
#include "snapshot/spec/cluster.hpp"
#include "snapshot/spec/dialect.hpp"
#include "terminal.hpp"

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

std::optional<std::pair<UnixMs, UnixMs>> parse_expiry_range(const std::string& text) {
  const std::string time = text.substr(text.find('=') + 1);
  if (text == "none") return std::nullopt;
  if (text == "any") return std::pair(INT64_MIN, INT64_MAX);
  if (text.starts_with("before=")) return std::pair(INT64_MIN, parse_time(time) - 1);
  if (text.starts_with("after=")) return std::pair(std::min(parse_time(time), INT64_MAX - 1) + 1, INT64_MAX);
  fail(ErrorCode::bad_argument, "{} is not none, any, before=TIME or after=TIME", in_quotes(text));
}

}  // namespace

void FilterChoice::declare(Arguments& arguments) {
  arguments.section("Filters (repeat one to keep more; combine them to keep less)");
  declare_for_names(arguments);
  declare_for_contents(arguments);
  declare_for_samples(arguments);
}

void FilterChoice::declare_for_names(Arguments& arguments) {
  arguments.repeatable("--db", "N", "Only this database",
                       [&](const std::string& db) { filter_.dbs.push_back(parse_count(db)); });
  constexpr const char* types = "string, list, set, zset, hash, stream, array or module";
  arguments.repeatable("--type", "TYPE", fmt::format("Only this type: {}", types), [&](const std::string& name) {
    const std::optional<Type> type = parse_type(lower_case(name));
    if (!type) fail(ErrorCode::bad_argument, "{} is not one of {}", in_quotes(name), types);
    filter_.types.push_back(*type);
  });
  arguments.repeatable("--key", "GLOB", "Only keys that match this KEYS pattern",
                       [&](const std::string& glob) { filter_.key_globs.push_back(glob); });
  arguments.repeatable("--exclude-key", "GLOB", "No keys that match this KEYS pattern",
                       [&](const std::string& glob) { filter_.excluded_key_globs.push_back(glob); });
  arguments.repeatable("--slots", "RANGES", "Only keys in these cluster slots, such as 0-5460,16000",
                       [&](const std::string& ranges) { parse_slots(ranges, filter_.slots); });
  arguments.repeatable("--key-regex", "RE", "Only keys in whose name this RE2 expression is found",
                       [&](const std::string& pattern) {
                         filter_.name_tests["regex"].push_back(
                             {"--key-regex " + in_quotes(pattern),
                              [regex = Regex(pattern)](const Record& key) { return regex.is_in(key.name); }});
                       });
  arguments.repeatable("--keys-from", "FILE", "Only the keys named in this file, one to a line",
                       [&](const std::string& path) { list_paths_.push_back(path); });
}

void FilterChoice::declare_for_contents(Arguments& arguments) {
  arguments.repeatable("--value", "TEXT", "Only keys that hold this text anywhere, also inside gzip, zstd or LZ4",
                       [&](const std::string& text) {
                         if (text.empty())
                           fail(ErrorCode::bad_argument, "the text is empty, and so would match every key");
                         query_.texts.push_back(text);
                       });
  arguments.repeatable("--value-regex", "RE", "The same for an RE2 expression", [&](const std::string& pattern) {
    const Regex checked(pattern);
    query_.regexes.push_back(pattern);
  });
  arguments.repeatable("--expiry", "WHEN", "Only keys whose expiry is: none, any, before=TIME or after=TIME",
                       [&](const std::string& text) { expiries_.push_back(parse_expiry_range(text)); });
  arguments.repeatable(
      "--drop-module", "NAME", "No values and no aux data of this module type, such as ReJSON-RL, or of all",
      [&](const std::string& name) {
        if (name != Filter::all_modules && !pack_module_name(name, 9) && !is_foreign_type(name)) {
          fail(ErrorCode::bad_argument,
               "{} is not the nine-character name of a module type; `rdbkit validate` lists those of a file",
               in_quotes(name));
        }
        filter_.dropped_modules.push_back(name);
      });
  arguments.option("--min-size", "SIZE", "Only keys that take this much server memory or more, such as 10K",
                   [&](const std::string& size) { filter_.min_size = parse_size(size); });
  constexpr const char* allocators = "bundled-jemalloc, jemalloc (Debian's) or libc";
  arguments.option("--allocator", "NAME",
                   fmt::format("For estimates of memory: {} (default: the first)", allocators),
                   [&](const std::string& name) {
                     const std::optional<Allocator> allocator = parse_allocator(name);
                     if (!allocator) fail(ErrorCode::bad_argument, "{} is not {}", in_quotes(name), allocators);
                     filter_.server.allocator = *allocator;
                     names_allocator_ = true;
                   });
  filter_.now = present_time();
  arguments.flag("--drop-expired", filter_.drop_expired, "No keys, fields or members whose expiry is already past");
  arguments.flag("--no-functions", filter_.drop_functions, "No function libraries, and no cached scripts");
}

void FilterChoice::declare_for_samples(Arguments& arguments) {
  arguments.option(
      "--sample", "PERCENT", "Only this share of the keys, by a hash of their names", [&](const std::string& text) {
        const double percent =
            parse_double(std::string_view(text).substr(0, text.size() - (text.ends_with('%') ? 1 : 0))).value_or(0);
        if (!(percent > 0 && percent <= 100))
          fail(ErrorCode::bad_argument, "{} is not a number above 0 and up to 100", in_quotes(text));
        percent_ = percent;
      });
  arguments.option("--per-pattern", "N", "Only so many keys of each pattern, type and encoding",
                   [&](const std::string& count) { per_pattern_ = parse_count(count, 1); });
  arguments.option("--seed", "TEXT", "Chooses another sample, and is the secret key of --mask",
                   [&](const std::string& text) {
                     if (text.empty()) fail(ErrorCode::bad_argument, "the seed is empty");
                     seed_ = text;
                   });
}

void FilterChoice::complete(const std::vector<std::string>& operands) {
  std::vector<std::string> all_inputs = operands;
  all_inputs.insert(all_inputs.end(), list_paths_.begin(), list_paths_.end());
  check_standard_input_used_once(all_inputs);
  for (const std::string& path : list_paths_) lists_.emplace_back(path);
  // Each list hears of each key, to know which of its names are missing.
  const auto is_listed = [this](const Record& key) {
    return std::count_if(lists_.begin(), lists_.end(), [&](KeyList& list) { return list.has(key.name); }) > 0;
  };
  if (!lists_.empty()) filter_.name_tests["list"] = {{"--keys-from", is_listed}};
  if (percent_) keep_sample(filter_, *percent_, seed_.value_or(""));

  const auto has_wanted_expiry = [this](const Record& key, RecordReader& /*reader*/) {
    return std::any_of(expiries_.begin(), expiries_.end(), [&](const ExpiryRange& range) {
      return range ? key.expires_at_ms >= range->first && key.expires_at_ms <= range->second : !key.expires_at_ms;
    });
  };
  if (!expiries_.empty()) filter_.content_tests.emplace_back([has_wanted_expiry] { return has_wanted_expiry; });
  query_.warnings = &user_warnings();
  if (!query_.is_empty()) filter_.content_tests.push_back(value_test(query_));
  matches_.emplace(filter_);
}

void FilterChoice::look_at(std::span<DataFile* const> inputs, const Resources& resources) {
  if (!per_pattern_) return;
  keep_per_pattern(filter_, *per_pattern_, seed_.value_or(""), std::vector<DataSet*>(inputs.begin(), inputs.end()),
                   resources.threads);
}

void FilterChoice::warn_of_what_matched_nothing() const {
  if (matches_) matches_->warn(user_warnings());
  for (const KeyList& list : lists_) list.warn_of_missing(user_warnings());
}

}  // namespace rdbkit
