#include "lib/snapshot/records/rule_census.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/modules/time_series.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

void RuleCensus::Batch::add_series(const Record& key, RecordReader& reader) {
  std::optional<SeriesHead> head;
  if (value_.start(key)) {
    reader.preview_value(value_);
    if (!census_.options_.are_renamed || value_.is_sound()) head = read_series_head(value_.items());
  }
  if (!head) {
    if (!census_.options_.are_renamed) return;
    return census_.warn(
        "a time series that rdbkit cannot read keeps the old names inside, so it may lose its rules",
        "check with TS.INFO", in_quotes(key.name));
  }
  if (head->source) add_rule(key, head->source->name, key.name, "source");
  for (const CompactionRule& rule : head->rules) add_rule(key, key.name, rule.destination.name, "destination");
}

void RuleCensus::Batch::add_rule(const Record& key, std::string_view source, std::string_view destination,
                                 std::string_view other_end) {
  constexpr unsigned first_version_with_restored_rules = 5;
  std::string rule = fmt::format("{} to {}", in_quotes(source, SIZE_MAX), in_quotes(destination, SIZE_MAX));
  if (key.db != 0) rule += fmt::format(" in database {}", key.db);
  if (census_.options_.go_by_restore && key.module_version < first_version_with_restored_rules) {
    census_.warn("RESTORE drops the compaction rules of time series that are this old",
                 "make them again with TS.CREATERULE", rule);
  } else if (census_.options_.are_split_by_slot && slot_of(source) != slot_of(destination)) {
    census_.warn("a compaction rule is lost if its keys go to different nodes, and these are in different slots",
                 "give both names one {hash tag} with --rename-prefix", rule);
  }
  ends_.push_back({std::move(rule), other_end});
}

void RuleCensus::Batch::commit() {
  for (const End& end : ends_) census_.ends_.add(end.rule, end.missing_end);
  ends_.clear();
}

void RuleCensus::warn(std::string what, std::string advice, const std::string& example) {
  constexpr std::size_t max_rules_named = 3;
  warnings_.add({std::move(what), std::move(advice), max_rules_named}, example);
}

void RuleCensus::finish() {
  for (const Sorter::Item* end = ends_.next(); end != nullptr;) {
    const std::string rule(end->key);
    const std::string missing_end(end->payload);
    bool is_whole = false;
    for (; end != nullptr && end->key == rule; end = ends_.next()) is_whole |= end->payload != missing_end;
    if (is_whole) continue;
    warn("a server drops a compaction rule unless it has both of its time series, and the output has one",
         "choose both, or make the rule again with TS.CREATERULE",
         fmt::format("{} lacks its {}", rule, missing_end));
  }
}

}  // namespace rdbkit
