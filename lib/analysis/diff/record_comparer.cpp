#include "lib/analysis/diff/record_comparer.hpp"

#include "lib/snapshot/contents/function_header.hpp"

namespace rdbkit {
namespace {

StreamRule stream_rule(const DataSet& before, const DataSet& after, const DiffParams& options) {
  const auto checks_counters = [](const DataSet& input) {
    return input.writer() != nullptr && input.writer()->has(Feature::checks_stream_counters);
  };
  return {.counters_may_be_corrected = checks_counters(before) != checks_counters(after),
          .has_json = before.writer() == nullptr || after.writer() == nullptr,
          .is_of_two_servers = options.is_of_two_servers};
}

}  // namespace

std::string name_in_report(const Record& record) {
  if (record.kind == RecordKind::function) return parse_function_header(record.text).name;
  return std::string(record.kind == RecordKind::module_aux ? record.module : record.name);
}

RecordComparer::RecordComparer(DataSet& before, DataSet& after, const DiffParams& options, UnixMs new_time)
    : before_{before},
      after_{after},
      rule_(options.expiry),
      new_time_(new_time),
      comparison_(options.expiry, stream_rule(before, after, options),
                  options.resources.memory.diff_value_sorter()) {}

void RecordComparer::examine(const CandidateKeys::Pair& pair, DiffListener& listener) {
  const bool on_both_sides = pair.before && pair.after;
  const bool with_value = on_both_sides || (listener.wants_differences() && listener.wants_whole_values());
  Difference& difference = difference_;
  difference = {.db = pair.db, .name = std::move(difference.name)};  // The name keeps its memory.
  comparison_.clear();
  if (pair.before) difference.before = read(Side::before, *pair.before, with_value);
  if (pair.after) difference.after = read(Side::after, *pair.after, with_value);
  difference.type_differs =
      difference.before && difference.after && difference.before->type != difference.after->type;
  const Comparison::Outcome contents = comparison_.compare(!difference.type_differs);
  if (difference.before && difference.after) {
    difference.contents = contents;
    difference.expiry_differs =
        rule_.tells_apart(difference.before->expires_at_ms, difference.after->expires_at_ms);
    if (!contents.value && difference.what().empty()) {
      summary_.recounted_keys += contents.cached_count ? 1U : 0U;
      summary_.same_keys += difference.kind == RecordKind::key ? 1U : 0U;
      return;
    }
  }
  count();
  if (listener.wants_differences()) listener.on_difference(difference, comparison_);
}

Difference::State RecordComparer::read(Side side, const CandidateRecord& candidate, bool with_value) {
  auto& [input, reader] = side == Side::before ? before_ : after_;
  if (!reader) reader = input.make_record_reader();
  reader->restart_at_record(candidate.bytes.empty() ? input.bytes_from(candidate.offset)
                                                    : Input(candidate.bytes, candidate.offset));
  const Record& record = go_to_record(*reader);
  difference_.kind = record.kind;
  if (record.kind == RecordKind::key) {
    difference_.name = record.name;
  } else {
    difference_.name = name_in_report(record);
  }
  if (with_value) comparison_.side(side).read(record, *reader);
  const Difference::State state{record.type, record.expires_at_ms, candidate.offset};
  if (comparison_.side(side).has_long_text()) reader.reset();
  return state;
}

void RecordComparer::count() {
  if (difference_.before && !difference_.after && difference_.before->expires_at_ms.value_or(INT64_MAX) < new_time_)
    ++summary_.expired_keys;
  DiffSummary::Counts& counts = difference_.kind == RecordKind::key ? summary_.keys : summary_.others;
  switch (difference_.change()) {
    case Change::added: ++counts.added; break;
    case Change::removed: ++counts.removed; break;
    case Change::changed: ++counts.changed; break;
  }
}

}  // namespace rdbkit
