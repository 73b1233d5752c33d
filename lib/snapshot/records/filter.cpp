#include "lib/snapshot/records/filter.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/format.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// Matches the class that starts after a "[" at `at`, and moves `at` past it. An open class ends with the pattern.
bool matches_class(std::string_view pattern, std::size_t& at, char byte) {
  const bool negated = at < pattern.size() && pattern[at] == '^';
  if (negated) ++at;
  bool found = false;
  for (; at < pattern.size() && pattern[at] != ']'; ++at) {
    if (pattern[at] == '\\' && at + 1 < pattern.size()) {
      found |= pattern[++at] == byte;
    } else if (at + 2 < pattern.size() && pattern[at + 1] == '-') {
      const auto [low, high] =
          std::minmax({static_cast<signed char>(pattern[at]), static_cast<signed char>(pattern[at + 2])});
      found |= static_cast<signed char>(byte) >= low && static_cast<signed char>(byte) <= high;
      at += 2;
    } else {
      found |= pattern[at] == byte;
    }
  }
  at = std::min(at + 1, pattern.size());
  return found != negated;
}

// Matches one byte against the piece of the pattern at `at`, which is not a star, and moves `at` past it.
bool matches_byte(std::string_view pattern, std::size_t& at, char byte) {
  const char piece = pattern[at++];
  if (piece == '[') return matches_class(pattern, at, byte);
  if (piece == '\\' && at < pattern.size()) return pattern[at++] == byte;
  return piece == '?' || piece == byte;
}

template <typename List, typename Value>
bool contains(const List& list, const Value& value) {
  return std::find(list.begin(), list.end(), value) != list.end();
}

bool matches_any(const std::vector<std::string>& globs, std::string_view key) {
  return std::any_of(globs.begin(), globs.end(), [&](const std::string& glob) { return matches_glob(glob, key); });
}

bool has_expired(const Filter& filter, const Record& record) {
  return filter.options.drop_expired && record.expires_at_ms && *record.expires_at_ms < filter.now;
}

bool is_in_chosen_place(const FilterOptions& options, const Record& key) {
  return (options.slots.empty() || is_in_slots(key.name, options.slots)) &&
         (options.db.empty() || contains(options.db, key.db));
}

bool has_chosen_name(const Filter& filter, const Record& key) {
  if (!filter.options.key.empty() && !matches_any(filter.options.key, key.name)) return false;
  for (const auto& [kind, tests] : filter.name_tests) {
    if (std::none_of(tests.begin(), tests.end(), [&](const Filter::NameTest& test) { return test.passes(key); }))
      return false;
  }
  return true;
}

// Whatever its expiry.
bool passes(const Filter& filter, const Record& record) {
  const FilterOptions& options = filter.options;
  if (filter.drops_module_of(record)) return false;
  if (record.kind == RecordKind::function) return !filter.drop_functions;
  if (is_search_data(record)) return !filter.drop_search_data;
  if (record.kind != RecordKind::key) return !filter.drop_scripts || !is_cached_script(record);
  if (!is_in_chosen_place(options, record)) return false;
  if (filter.settled_choice) return filter.settled_choice(record) && !matches_any(options.exclude_key, record.name);
  if (!options.type.empty() && !contains(options.type, record.type)) return false;
  return has_chosen_name(filter, record) && !matches_any(options.exclude_key, record.name);
}

// A store to a flag that is already up would still take its cache line from the other cores.
void set_flag(std::atomic<bool>& flag) {
  if (!flag) flag = true;
}

}  // namespace

bool matches_glob(std::string_view pattern, std::string_view text) {
  // Only the latest star is ever given more text: what an earlier one could take instead, this one can too.
  std::size_t after_star = 0;
  std::size_t star_end = 0;
  std::size_t at = 0;
  for (std::size_t position = 0; position < text.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      after_star = ++at;
      star_end = position;
      if (at == pattern.size()) return true;
    } else if (at < pattern.size() && matches_byte(pattern, at, text[position])) {
      ++position;
    } else if (after_star != 0) {
      at = after_star;
      position = ++star_end;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

bool Filter::drops_module_of(const Record& record) const {
  return !record.module.empty() &&
         (contains(options.drop_module, record.module) || contains(options.drop_module, all_modules));
}

bool Filter::chooses_keys() const {
  return !options.db.empty() || !options.type.empty() || !options.key.empty() || !options.exclude_key.empty() ||
         !options.slots.empty() || !name_tests.empty() || has_content_options();
}

Filter Filter::exclusions() const {
  return {.options = {.db = options.db,
                      .exclude_key = options.exclude_key,
                      .slots = options.slots,
                      .drop_module = options.drop_module,
                      .drop_expired = options.drop_expired},
          .now = now};
}

MakeKeyTest Filter::content_test() const {
  if (content_tests.empty() || settled_choice) return {};
  return [this] {
    std::vector<KeyTest> tests;
    tests.reserve(content_tests.size());
    for (const MakeKeyTest& make_test : content_tests) tests.push_back(make_test());
    return [tests](const Record& key, RecordReader& reader) {
      return std::all_of(tests.begin(), tests.end(), [&](const KeyTest& test) { return test(key, reader); });
    };
  };
}

bool Filter::drops_only_as_expired(const Record& key) const {
  return has_expired(*this, key) && passes(*this, key);
}

bool Filter::keeps(const Record& record) const {
  const bool is_kept = !has_expired(*this, record) && passes(*this, record);
  if (matches != nullptr) matches->note(record, is_kept);
  return is_kept;
}

bool Filter::may_keep(std::uint64_t db, std::string_view name) const {
  if (!chooses_keys()) return true;
  const Record key{.db = db, .name = name};
  const bool may_be_kept = is_in_chosen_place(options, key) && !matches_any(options.exclude_key, name) &&
                           (options.with_references || has_chosen_name(*this, key));
  if (!may_be_kept && matches != nullptr) matches->note(key, false);
  return may_be_kept;
}

bool Filter::is_large_enough(std::uint64_t memory_bytes) const {
  if (settled_choice) return true;
  if (memory_bytes < options.min_size) return false;
  if (matches != nullptr) set_flag(matches->has_large_key_);
  return true;
}

FilterMatches::FilterMatches(Filter& filter) : filter_(filter) {
  filter.matches = this;
  const auto add_for_keys = [&](std::string option, auto test) {
    Term& term = terms_.emplace_back();
    term.option = std::move(option);
    term.test = [test](const Record& record) { return record.kind == RecordKind::key && test(record); };
  };
  const auto add_globs = [&](std::string_view option, const std::vector<std::string>& globs, bool excludes) {
    for (const std::string_view glob : globs) {
      add_for_keys(fmt::format("{} {}", option, in_quotes(glob)),
                   [glob](const Record& key) { return matches_glob(glob, key.name); });
      terms_.back().excludes = excludes;
    }
  };
  for (const std::uint64_t db : filter.options.db) {
    add_for_keys(fmt::format("--db {}", db), [db](const Record& key) { return key.db == db; });
  }
  for (const Type type : filter.options.type) {
    add_for_keys(fmt::format("--type {}", name_of(type)), [type](const Record& key) { return key.type == type; });
  }
  add_globs("--key", filter.options.key, false);
  add_globs("--exclude-key", filter.options.exclude_key, true);
  if (!filter.options.slots.empty()) {
    add_for_keys("--slots", [&filter](const Record& key) { return is_in_slots(key.name, filter.options.slots); });
  }
  for (const auto& [kind, tests] : filter.name_tests) {
    for (const Filter::NameTest& test : tests) add_for_keys(test.option, test.passes);
  }
  for (const std::string_view module : filter.options.drop_module) {
    if (module == Filter::all_modules) continue;
    Term& term = terms_.emplace_back();
    term.option = fmt::format("--drop-module {}", module);
    term.test = [module](const Record& record) { return record.module == module; };
    term.excludes = true;
  }
}

void FilterMatches::note(const Record& record, bool is_kept) {
  for (Term& term : terms_) {
    if (!term.has_matched && term.test(record)) set_flag(term.has_matched);
  }
  if (record.kind != RecordKind::key) return;
  set_flag(has_seen_key_);
  if (is_kept) set_flag(has_kept_key_);
}

bool FilterMatches::has_met_all_exclusions() const {
  return std::ranges::all_of(terms_, [](const Term& term) { return !term.excludes || term.has_matched; });
}

std::vector<std::string> FilterMatches::unmatched_options() const {
  std::vector<std::string> options;
  for (const Term& term : terms_) {
    if (!term.has_matched) options.push_back(term.option);
  }
  return options;
}

std::vector<std::string> FilterMatches::unmatched_exclusions() const {
  std::vector<std::string> options;
  for (const Term& term : terms_) {
    if (term.excludes && !term.has_matched) options.push_back(term.option);
  }
  return options;
}

}  // namespace rdbkit
