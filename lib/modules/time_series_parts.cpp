// A time series, with the names that TS.INFO has for its settings.
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"
#include "lib/modules/time_series.hpp"

namespace rdbkit {
namespace {

// No command shows a sample that is past the retention, though it is still stored.
class SeriesSurvey final : public SeriesVisitor {
 public:
  std::uint64_t first_kept_time() const {
    return head.retention_ms == 0 ? 0 : last_time - std::min(head.retention_ms, last_time);
  }

  void on_series(const SeriesHead& given) override { head = given; }
  void on_sample(std::uint64_t time, double /*value*/) override { last_time = time; }

  SeriesHead head;
  std::uint64_t last_time = 0;
};

template <typename OnSample>
void for_each_kept_sample(ModuleValue& value, const SeriesSurvey& survey, const OnSample& visit) {
  struct Visitor final : SeriesVisitor {
    Visitor(std::uint64_t first, const OnSample& given) : first_time(first), on_kept(given) {}
    void on_sample(std::uint64_t time, double number) override {
      if (time >= first_time) on_kept(time, number);
    }

    std::uint64_t first_time;
    const OnSample& on_kept;
  } visitor(survey.first_kept_time(), visit);
  read_time_series(value.items(), visitor);
}

class ChunkLister final : public SeriesVisitor {
 public:
  explicit ChunkLister(ModuleSink& sink) : sink_(sink) {}

  void on_chunk(std::uint64_t samples, std::uint64_t bytes) override {
    sink_.on_row({.json = json_.clear().open('[').add(samples).add(bytes).close(']').text(), .time = index_++});
  }

 private:
  ModuleSink& sink_;
  PartJson json_;
  std::uint64_t index_ = 0;
};

void add_open_bucket(PartJson& json, const CompactionRule& rule) {
  if (rule.open_bucket == CompactionRule::no_bucket) return;
  json.member("open_bucket", rule.open_bucket).name("state").open('[');
  for (const ModuleItem& item : rule.state) {
    if (item.kind == ModuleItem::Kind::float64) json.add(std::bit_cast<double>(item.bits));
  }
  json.close(']');
}

// Each load reverses them.
void add_rules(PartJson& json, std::vector<CompactionRule> rules, ModuleView view) {
  std::ranges::sort(rules, {}, [](const CompactionRule& rule) { return std::string_view(rule.destination.name); });
  json.name("rules").open('[');
  for (const CompactionRule& rule : rules) {
    json.open('{').member("key", rule.destination.name).member("bucket_ms", rule.bucket_ms);
    json.member("aggregation", aggregation_name(rule.aggregation)).member("alignment", rule.alignment);
    if (view == ModuleView::compared) add_open_bucket(json, rule);
    json.close('}');
  }
  json.close(']');
}

void add_series_settings(PartJson& json, const SeriesHead& head) {
  constexpr auto policies =
      std::to_array<std::string_view>({"default", "block", "last", "first", "min", "max", "sum"});
  json.member("retention_ms", head.retention_ms).member("chunk_size", head.chunk_size);
  json.member("encoding", head.is_compressed ? "compressed" : "uncompressed");
  json.member("duplicate_policy", policies[head.duplicate_policy]);
  json.member("ignore_time", head.ignore_time).member("ignore_value", head.ignore_value);
  json.name("labels").open('[');
  for (const auto& [name, text] : head.labels) json.open('[').add(name).add(text).close(']');
  json.close(']').member("source", head.source ? std::optional(head.source->name) : std::nullopt);
}

void add_series_counts(PartJson& json, ModuleValue& value, const SeriesSurvey& survey) {
  std::uint64_t count = 0;
  std::uint64_t first_time = 0;
  for_each_kept_sample(value, survey, [&](std::uint64_t time, double /*number*/) {
    if (count++ == 0) first_time = time;
  });
  json.member("total_samples", count)
      .member("first_timestamp", first_time)
      .member("last_timestamp", survey.last_time);
}

}  // namespace

bool check_time_series(ItemCursor items) {
  SeriesVisitor nobody;
  return read_time_series(std::move(items), nobody);
}

void describe_time_series(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  SeriesSurvey survey;
  read_time_series(value.items(), survey);
  PartJson json;
  add_series_settings(json.open('{'), survey.head);
  add_rules(json, survey.head.rules, view);
  if (view != ModuleView::compared) add_series_counts(json, value, survey);
  sink.on_head(json.close('}').text());

  sink.on_list("samples");
  for_each_kept_sample(value, survey, [&](std::uint64_t time, double number) {
    json.clear();
    view == ModuleView::compared ? json.add(number) : json.open('[').add(time).add(number).close(']');
    sink.on_row({.json = json.text(), .time = time, .number = number});
  });
  if (view != ModuleView::stored) return;
  sink.on_list("chunks");
  ChunkLister chunks(sink);
  read_time_series(value.items(), chunks);
}

}  // namespace rdbkit
