#include "lib/analysis/memory/module_meter.hpp"

#include <array>
#include <utility>

#include "lib/analysis/memory/json_memory.hpp"
#include "lib/modules/bloom_filters.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/modules/sketches.hpp"
#include "lib/modules/time_series.hpp"
#include "lib/modules/vector_set.hpp"
#include "lib/values/json_document.hpp"

namespace rdbkit {
namespace {

using Weight = std::optional<std::uint64_t>;

// The server's pair of pointers, to the module's type and to its value.
constexpr std::uint64_t module_value_head = 16;

class SeriesScale final : public SeriesVisitor {
 public:
  explicit SeriesScale(const MemoryModel& model) : model_(model) {}

  void on_series(const SeriesHead& head) override {
    constexpr std::uint64_t series = 250;
    constexpr std::uint64_t rule = 140;
    constexpr std::uint64_t string_object = 16;
    constexpr std::uint64_t label_index_entry = 400;
    chunk_head_ = head.is_compressed ? 110 : 62;
    bytes += series + rule * head.rules.size();
    if (!head.labels.empty()) bytes += model_.allocation(16 * head.labels.size());
    for (const auto& [name, value] : head.labels)
      bytes += 2 * string_object + model_.string(name.size()) + model_.string(value.size()) + label_index_entry;
  }
  void on_chunk(std::uint64_t /*samples*/, std::uint64_t size) override {
    has_chunks_ = true;
    bytes += chunk_head_ + model_.allocation(size);
  }
  // The first two versions saved no chunks.
  void on_sample(std::uint64_t /*time*/, double /*value*/) override { bytes += has_chunks_ ? 0U : 16U; }

  std::uint64_t bytes = 0;

 private:
  const MemoryModel& model_;
  std::uint64_t chunk_head_ = 0;
  bool has_chunks_ = false;
};

class VectorSetScale final : public VectorSetVisitor {
 public:
  explicit VectorSetScale(const MemoryModel& model) : model_(model) {}

  void on_set(const VectorSetHead& head) override {
    constexpr std::uint64_t set = 1980;
    m_ = head.m;
    bytes += set + (head.matrix.empty() ? 0 : model_.allocation(head.matrix.size()));
  }
  void on_element(const VectorElement& element) override {
    constexpr std::uint64_t node = 312;
    constexpr std::uint64_t level_head = 24;
    constexpr std::uint64_t name_and_attributes = 16;
    constexpr std::uint64_t name_index_entry = 27;
    constexpr std::uint64_t string_head = 20;
    bytes +=
        model_.allocation(node + level_head * element.levels.size()) + model_.allocation(element.vector.size());
    bytes += name_and_attributes + name_index_entry + model_.allocation(string_head + element.name.size());
    if (!element.attributes.empty()) bytes += model_.allocation(string_head + element.attributes.size());
    std::uint64_t least_room = 2 * m_;
    for (const VectorElement::Level& level : element.levels)
      bytes += model_.allocation(8 * std::max(level.room, std::exchange(least_room, m_)));
  }

  std::uint64_t bytes = 0;

 private:
  const MemoryModel& model_;
  std::uint64_t m_ = 0;
};

Weight weigh_time_series(ModuleValue& value, const MemoryModel& model) {
  SeriesScale scale(model);
  return read_time_series(value.items(), scale) ? Weight(scale.bytes) : std::nullopt;
}

Weight weigh_vector_set(ModuleValue& value, const MemoryModel& model) {
  VectorSetScale scale(model);
  return read_vector_set(value.items(), scale) ? Weight(scale.bytes) : std::nullopt;
}

std::uint64_t weigh_layers(const std::vector<FilterLayer>& layers, std::uint64_t layer_head,
                           const MemoryModel& model) {
  std::uint64_t bytes = model.allocation(layer_head * layers.size());
  for (const FilterLayer& layer : layers) bytes += model.allocation(layer.bytes);
  return bytes;
}

Weight weigh_bloom_filter(ModuleValue& value, const MemoryModel& model) {
  const std::optional<BloomFilter> filter = read_bloom_filter(value.items());
  if (!filter) return std::nullopt;
  return 32 + weigh_layers(filter->layers, 64, model);
}

Weight weigh_cuckoo_filter(ModuleValue& value, const MemoryModel& model) {
  const std::optional<CuckooFilter> filter = read_cuckoo_filter(value.items());
  if (!filter) return std::nullopt;
  return 40 + weigh_layers(filter->layers, 16, model);
}

Weight weigh_count_min(ModuleValue& value, const MemoryModel& model) {
  const std::optional<CountMin> sketch = read_count_min(value.items());
  if (!sketch) return std::nullopt;
  return 32 + model.allocation(sketch->cells.bytes);
}

Weight weigh_top_k(ModuleValue& value, const MemoryModel& model) {
  constexpr std::uint64_t head_with_decay_table = 2560;
  const std::optional<TopK> top = read_top_k(value.items());
  if (!top) return std::nullopt;
  std::uint64_t bytes = head_with_decay_table + model.allocation(top->cells.bytes);
  bytes += model.allocation(TopK::entry_size * top->heap.size());
  for (const TopK::Entry& entry : top->heap) bytes += entry.count > 0 ? model.allocation(entry.item.size() + 1) : 0;
  return bytes;
}

// It has room for all its centroids from the start.
Weight weigh_t_digest(ModuleValue& value, const MemoryModel& model) {
  const std::optional<TDigest> digest = read_t_digest(value.items());
  if (!digest || digest->capacity > INT32_MAX) return std::nullopt;
  return 80 + 2 * model.allocation(sizeof(double) * digest->capacity);
}

class JsonTreeScale final : public ModuleSink {
 public:
  explicit JsonTreeScale(const MemoryModel& model) : model_(model) {}

  void on_head(std::string_view json) override { bytes = json_memory(json, model_); }
  void on_list(std::string_view /*name*/) override {}
  void on_row(const ModuleRow& /*row*/) override {}

  Weight bytes;

 private:
  const MemoryModel& model_;
};

Weight weigh_json_tree(ModuleValue& value, const MemoryModel& model) {
  JsonTreeScale scale(model);
  if (value.is_sound()) value.describe(ModuleView::shown, scale);
  return scale.bytes;
}

struct ModuleFormula {
  std::string_view module;
  Weight (*weigh)(ModuleValue&, const MemoryModel&);
};

constexpr auto module_formulas = std::to_array<ModuleFormula>({
    {redis_time_series, weigh_time_series},
    {"vectorset", weigh_vector_set},
    {"MBbloom--", weigh_bloom_filter},
    {"MBbloomCF", weigh_cuckoo_filter},
    {"CMSk-TYPE", weigh_count_min},
    {"TopK-TYPE", weigh_top_k},
    {"TDIS-TYPE", weigh_t_digest},
    {redis_json, weigh_json_tree},
});

}  // namespace

void ModuleMeter::start(const Record& key) {
  const auto* row = std::ranges::find(module_formulas, key.module, &ModuleFormula::module);
  formula_ = row != module_formulas.end() && value_.start(key) ? row->weigh : nullptr;
  item_bytes_ = 0;
  json_version_ = key.module == redis_json ? key.module_version : 0;
  json_bytes_.reset();
}

void ModuleMeter::add(const ModuleItem& item) {
  const bool is_string = item.kind == ModuleItem::Kind::string;
  item_bytes_ += is_string ? model_.allocation(item.text.size()) : sizeof item.bits;
  if (formula_ != nullptr) value_.add(item);
  const unsigned json_version = std::exchange(json_version_, 0);
  if (json_version == 0 || !is_string) return;
  const bool is_text = json_version == 2 || json_version == 3;
  if (is_text) {
    json_bytes_ = json_memory(item.text, model_);
  } else if (const std::optional<std::string> document = json_document(item.text, json_version)) {
    json_bytes_ = json_memory(*document, model_);
  }
}

std::uint64_t ModuleMeter::finish() {
  const Weight bytes = formula_ != nullptr ? formula_(value_, model_) : json_bytes_;
  return bytes ? module_value_head + *bytes : item_bytes_;
}

}  // namespace rdbkit
