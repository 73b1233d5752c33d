#include "lib/modules/module_downgrade.hpp"

#include <algorithm>
#include <cmath>

#include "lib/modules/module_types.hpp"
#include "lib/modules/time_series.hpp"
#include "lib/values/json_document.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view unreadable_value = "rdbkit cannot read it";

// Looks for what only version 9 can say.
class NewSeriesFeatures final : public SeriesVisitor {
 public:
  void on_series(const SeriesHead& head) override {
    for (const CompactionRule& rule : head.rules) note_rule(rule);
  }
  void on_sample(std::uint64_t /*time*/, double value) override {
    if (std::isnan(value)) obstacle = "it has NaN samples";
  }

  std::string_view obstacle;
  std::vector<std::uint64_t> new_items;

 private:
  static bool is_nan(const ModuleItem& item) {
    return item.kind == ModuleItem::Kind::float64 && std::isnan(std::bit_cast<double>(item.bits));
  }

  void note_rule(const CompactionRule& rule) {
    if (rule.counted_item) new_items.push_back(*rule.counted_item);
    const std::string_view aggregation = aggregation_name(rule.aggregation);
    if (aggregation == "countnan" || aggregation == "countall") {
      obstacle = "it has a countnan or countall rule";
    } else if (rule.open_bucket != CompactionRule::no_bucket) {
      // Version 8 would make up a sample for such a bucket.
      if (!rule.has_counted) obstacle = "a rule's open bucket has no sample that counts";
      if (std::ranges::any_of(rule.state, is_nan)) obstacle = "a rule's open bucket has a NaN";
    }
  }
};

}  // namespace

std::optional<unsigned> ModuleDowngrade::start(const Record& record) {
  json_version_ = 0;
  if (record.kind != RecordKind::key) return std::nullopt;
  const unsigned version = record.module_version;
  if (record.module == redis_time_series && version == 9 && series_.start(record)) return 8;
  if (record.module != redis_json || (version != 2 && version != 4)) return std::nullopt;
  json_version_ = version;
  json_items_ = 0;
  json_items_due_ = 1;
  document_.reset();
  return 3;
}

// After its text, version 2 has a flag, and if that is set, two more strings, which are no part of the document.
void ModuleDowngrade::on_module_item(const ModuleItem& item) {
  if (json_version_ == 0) return series_.add(item);
  ++json_items_;
  if (json_items_ == 1 && item.kind == ModuleItem::Kind::string)
    document_ = json_document(item.text, json_version_);
  if (json_items_ == 2 && json_version_ == 2) json_items_due_ = item.bits > 0 ? 4 : 2;
}

std::string_view ModuleDowngrade::finish() { return json_version_ == 0 ? finish_series() : finish_json(); }

std::string_view ModuleDowngrade::finish_json() {
  return document_ && json_items_ == json_items_due_ ? "" : unreadable_value;
}

std::string_view ModuleDowngrade::finish_series() {
  NewSeriesFeatures features;
  if (!read_time_series(series_.items(), features)) return unreadable_value;
  dropped_items_ = std::move(features.new_items);
  return features.obstacle;
}

void ModuleDowngrade::write(ValueVisitor& visitor) {
  if (json_version_ != 0) {
    if (document_) visitor.on_module_item({.text = *document_});
    return;
  }
  std::uint64_t index = 0;
  series_.for_each_item([&](const ModuleItem& item) {
    if (!std::ranges::binary_search(dropped_items_, index++)) visitor.on_module_item(item);
  });
}

}  // namespace rdbkit
