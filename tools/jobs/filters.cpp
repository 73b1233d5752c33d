#include "tools/jobs/filters.hpp"

#include <fmt/format.h>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/edit/shortening.hpp"
#include "lib/reshape/find/references.hpp"
#include "lib/reshape/find/sampling.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/dialect.hpp"
#include "tools/jobs/input_paths.hpp"
#include "tools/jobs/option_errors.hpp"

namespace rdbkit {
namespace {

bool has_expiry(const Record& key, const FilterOptions::Expiry& wanted) {
  using enum FilterOptions::Expiry::Kind;
  if (!key.expires_at_ms) return wanted.kind == none;
  if (wanted.kind == before) return *key.expires_at_ms < wanted.time_ms;
  if (wanted.kind == after) return *key.expires_at_ms > wanted.time_ms;
  return wanted.kind == any;
}

void check_ranges(const FilterOptions& options) {
  for (const SlotRange range : options.slots) {
    if (range.first <= range.last && range.last < slot_count) continue;
    fail(ErrorCode::bad_argument, "--slots: {}-{} is no range within 0-{}", range.first, range.last,
         slot_count - 1);
  }
  if (options.sample && !(*options.sample > 0 && *options.sample <= 100))
    fail(ErrorCode::bad_argument, "--sample: {} is not a number above 0 and up to 100", *options.sample);
  if (options.per_pattern == 0) fail(ErrorCode::bad_argument, "--per-pattern: 0 would keep no key");
  if (options.seed == "") fail(ErrorCode::bad_argument, "--seed: the seed is empty");
}

// ": --db 9, --key "a"", or nothing.
std::string listed_options(const std::vector<std::string>& options) {
  return options.empty() ? "" : fmt::format(": {}", fmt::join(options, ", "));
}

Allocator allocator_named(const std::string& name) {
  if (const std::optional<Allocator> allocator = parse_allocator(name)) return *allocator;
  fail(ErrorCode::bad_argument, "--allocator: {} is not bundled-jemalloc, jemalloc (Debian's) or libc",
       in_quotes(name));
}

}  // namespace

Filters::Filters(const FilterOptions& options, Filter& filter, const std::vector<std::string>& inputs,
                 InputLosses& losses, Warnings& warnings)
    : options_(options), filter_(filter), query_{options.value, options.value_regex, &losses, &warnings} {
  check_ranges(options);
  filter.options = options;
  if (options.allocator) filter.server.allocator = allocator_named(*options.allocator);
  choose_by_names();
  choose_by_contents();
  choose_what_is_dropped();
  choose_by_lists(inputs);
  if (options.sample) keep_sample(filter, *options.sample, options.seed.value_or(""));
  if (options.with_references) check_references_have_start();
  matches_ = std::make_unique<FilterMatches>(filter);
}

void Filters::choose_by_names() {
  for (const std::string& pattern : options_.key_regex) {
    const Regex regex = for_option("--key-regex", [&] { return Regex(pattern); });
    const auto matches = [regex](const Record& key) { return regex.is_in(key.name); };
    filter_.name_tests["regex"].push_back({"--key-regex " + in_quotes(pattern), matches});
  }
}

void Filters::choose_by_lists(std::vector<std::string> inputs) {
  inputs.insert(inputs.end(), options_.keys_from.begin(), options_.keys_from.end());
  check_standard_input_used_once(inputs);
  for (const std::filesystem::path& path : options_.keys_from) lists_.emplace_back(path);
  // Each list hears of each key, to know which of its names are missing.
  const auto is_listed = [this](const Record& key) {
    return std::count_if(lists_.begin(), lists_.end(), [&](KeyList& list) { return list.has(key.name); }) > 0;
  };
  if (!lists_.empty()) filter_.name_tests["list"] = {{"--keys-from", is_listed}};
}

void Filters::choose_by_contents() {
  const auto has_wanted_expiry = [this](const Record& key, RecordReader& /*reader*/) {
    return std::ranges::any_of(options_.expiry, [&](const auto& wanted) { return has_expiry(key, wanted); });
  };
  if (!options_.expiry.empty())
    filter_.content_tests.emplace_back([has_wanted_expiry] { return has_wanted_expiry; });

  if (std::ranges::count(options_.value, "") > 0)
    fail(ErrorCode::bad_argument, "--value: the text is empty, and so would match every key");
  for (const std::string& pattern : options_.value_regex)
    for_option("--value-regex", [&] { return Regex(pattern); });
  if (!query_.is_empty()) filter_.content_tests.push_back(value_test(query_));
}

void Filters::choose_what_is_dropped() {
  for (const std::string& name : options_.drop_module) {
    if (name == Filter::all_modules || pack_module_name(name, 9) || is_foreign_type(name)) continue;
    fail(ErrorCode::bad_argument,
         "--drop-module: {} is not the nine-character name of a module type; `rdbkit validate` lists those of a "
         "file",
         in_quotes(name));
  }
  filter_.drop_functions = options_.no_functions;
  filter_.drop_scripts = options_.no_functions;
  filter_.now = present_time();
}

void Filters::check_references_have_start() const {
  Filter without_exclusions = filter_;
  without_exclusions.options.exclude_key.clear();
  without_exclusions.options.db.clear();
  without_exclusions.options.slots.clear();
  if (without_exclusions.chooses_keys() || options_.per_pattern) return;
  fail(ErrorCode::bad_argument,
       "--with-references needs keys to start from; choose them with --key, --per-pattern, --sample or the like");
}

void Filters::draw_sample(std::span<DataFile* const> inputs, const EditOptions& edits, const Resources& resources,
                          Warnings& warnings) {
  const std::vector<DataSet*> data_sets(inputs.begin(), inputs.end());
  filter_.settled_choice = nullptr;
  if (options_.per_pattern)
    keep_per_pattern(filter_, *options_.per_pattern, options_.seed.value_or(""), data_sets, resources.threads);
  if (!options_.with_references) return;
  const auto make_cut = [&edits](DataSet& input) -> std::unique_ptr<DataSet> {
    if (!edits.max_elements) return nullptr;
    return std::make_unique<EditedData>(input, shorten_collections(*edits.max_elements, true));
  };
  keep_references(filter_, data_sets, make_cut, resources, warnings);
}

bool Filters::picks_keys() const {
  Filter without_exclusions = filter_;
  without_exclusions.options.exclude_key.clear();
  return without_exclusions.chooses_keys() || options_.per_pattern;
}

// An input may have no key for them to leave. That is a mistake too if some were asked for.
bool Filters::have_left_no_key() const {
  return !matches_->has_kept_key() && (matches_->has_seen_key() || picks_keys());
}

bool Filters::meet(Requirements required) const {
  return (!required.a_key || matches_->has_kept_key()) &&
         (!required.all_exclusions || matches_->has_met_all_exclusions());
}

void Filters::check(Requirements required) const {
  constexpr std::string_view advice = "correct that, or add --allow-empty";
  if (required.a_key && have_left_no_key())
    fail(ErrorCode::bad_argument, "no key matches the filters{}; {}", listed_options(matches_->unmatched_options()),
         advice);
  if (required.all_exclusions && !matches_->has_met_all_exclusions())
    fail(ErrorCode::bad_argument, "a filter leaves nothing out{}; {}",
         listed_options(matches_->unmatched_exclusions()), advice);
}

void Filters::warn_of_what_matched_nothing(Warnings& warnings) const {
  const std::string unmatched = listed_options(matches_->unmatched_options());
  if (matches_->has_seen_key() && !matches_->has_kept_key()) {
    warnings.add({"no key matches the filters" + unmatched, ""});
  } else if (matches_->has_seen_key() && !unmatched.empty()) {
    warnings.add({"a filter matches nothing" + unmatched, ""});
  }
  for (const KeyList& list : lists_) list.warn_of_missing(warnings);
}

}  // namespace rdbkit
