#include "analysis/diff/diff.hpp"

#include "analysis/diff/first_look.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/records/filtered_data.hpp"

namespace rdbkit {
namespace {

using Suspect = FirstLook::Suspect;

constexpr UnixMs rest_of_second = 1000;  // A save time is in whole seconds.

static_assert(std::is_trivially_copyable_v<Suspect>);

std::string_view bytes_of(const Suspect& suspect) {
  return {reinterpret_cast<const char*>(&suspect), sizeof suspect};
}

Suspect suspect_in(std::string_view bytes) {
  Suspect suspect;
  std::memcpy(&suspect, bytes.data(), sizeof suspect);
  return suspect;
}

std::string name_in_report(const Record& record) {
  if (record.kind == RecordKind::function) return parse_function_header(record.text).name;
  return std::string(record.kind == RecordKind::module_aux ? record.module : record.name);
}

std::string order_of(const Record& record, const Suspect& suspect) {
  std::string order(1, record.kind == RecordKind::key ? '2' : '1');
  append_sortable(order, record.kind == RecordKind::key ? suspect.db : static_cast<std::uint64_t>(record.kind));
  return order + name_in_report(record);
}

StreamRule stream_rule(const DataSet& before, const DataSet& after) {
  const auto checks_counters = [](const DataSet& input) {
    return input.writer() != nullptr && input.writer()->has(Feature::checks_stream_counters);
  };
  return {.counters_may_be_corrected = checks_counters(before) != checks_counters(after),
          .has_json = before.writer() == nullptr || after.writer() == nullptr};
}

class SecondLook {
 public:
  SecondLook(DataSet& before, DataSet& after, const DiffParams& options, DiffListener& listener, UnixMs new_time)
      : before_(before),
        after_(after),
        rule_(options.expiry),
        listener_(listener),
        new_time_(new_time),
        comparison_(options.expiry, stream_rule(before, after), options.resources.memory.diff_value_sorter()) {}

  void examine(const Suspect& suspect, DiffSummary& summary) {
    Difference difference{.db = suspect.db};
    const bool on_both_sides = suspect.before && suspect.after;
    const bool with_value = on_both_sides || listener_.wants_whole_values();
    comparison_.clear();
    if (suspect.before) difference.before = read(Side::before, *suspect.before, with_value, difference);
    if (suspect.after) difference.after = read(Side::after, *suspect.after, with_value, difference);
    difference.type_differs = on_both_sides && difference.before->type != difference.after->type;
    const Comparison::Outcome contents = comparison_.compare(!difference.type_differs);
    if (on_both_sides) {
      difference.contents = contents;
      difference.expiry_differs =
          rule_.tells_apart(difference.before->expires_at_ms, difference.after->expires_at_ms);
      if (difference.what().empty()) {
        summary.recounted_keys += contents.cached_count ? 1U : 0U;
        summary.same_keys += difference.kind == RecordKind::key ? 1U : 0U;
        return;
      }
    }
    if (!difference.after && difference.before->expires_at_ms.value_or(INT64_MAX) < new_time_)
      ++summary.expired_keys;
    DiffSummary::Counts& counts = difference.kind == RecordKind::key ? summary.keys : summary.others;
    switch (difference.change()) {
      case Change::added: ++counts.added; break;
      case Change::removed: ++counts.removed; break;
      case Change::changed: ++counts.changed; break;
    }
    listener_.on_difference(difference, comparison_);
  }

 private:
  Difference::State read(Side side, std::uint64_t offset, bool with_value, Difference& difference) {
    DataSet& input = side == Side::before ? before_ : after_;
    RecordReader& reader = input.read_record_at(offset);
    const Record& record = go_to_record(reader);
    difference.kind = record.kind;
    difference.name = name_in_report(record);
    if (with_value) comparison_.side(side).read(record, reader);
    const Difference::State state{record.type, record.expires_at_ms, offset};
    if (comparison_.side(side).has_long_text()) input.release_record();
    return state;
  }

  DataSet& before_;
  DataSet& after_;
  ExpiryRule rule_;
  DiffListener& listener_;
  UnixMs new_time_;
  Comparison comparison_;
};

}  // namespace

std::vector<std::string_view> Difference::what() const {
  std::vector<std::string_view> words;
  if (type_differs) words.emplace_back("type");
  if (contents.value) words.emplace_back("value");
  if (expiry_differs) words.emplace_back("expiry");
  if (contents.element_expiry) words.emplace_back("element_expiry");
  if (contents.metadata) words.emplace_back("metadata");
  return words;
}

DiffSummary diff(DataSet& whole_before, DataSet& whole_after, const DiffParams& options, DiffListener& listener) {
  // Whether a key is large enough depends on both sides, so that is left to the first look.
  FilteredData before(whole_before, options.filter);
  FilteredData after(whole_after, options.filter);
  DiffSummary summary;
  // The suspects are sorted twice: by offset, so that their names are read in one sweep, and then by those names.
  const std::uint64_t sorter_memory = options.resources.memory.diff_key_sorter();
  Sorter by_offset(sorter_memory);
  auto first_look = std::make_unique<FirstLook>(before, after, options);
  const std::optional<UnixMs> save_time = first_look->save_time();
  summary.is_new_dated = save_time.has_value();
  summary.same_keys = first_look->match([&](const Suspect& suspect) {
    std::string order(1, suspect.before ? '1' : '2');
    append_sortable(order, suspect.before.value_or(suspect.after.value_or(0)));
    by_offset.add(order, bytes_of(suspect));
  });

  first_look.reset();
  Sorter by_name(sorter_memory);
  while (const Sorter::Item* item = by_offset.next()) {
    const Suspect suspect = suspect_in(item->payload);
    RecordReader& reader =
        suspect.before ? before.read_record_at(*suspect.before) : after.read_record_at(*suspect.after);
    by_name.add(order_of(go_to_record(reader), suspect), item->payload);
  }

  SecondLook look(before, after, options, listener, save_time ? *save_time + rest_of_second : options.filter.now);
  while (const Sorter::Item* item = by_name.next()) look.examine(suspect_in(item->payload), summary);
  return summary;
}

}  // namespace rdbkit
