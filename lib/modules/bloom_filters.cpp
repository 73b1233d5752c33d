#include "lib/modules/bloom_filters.hpp"

#include "lib/base/digest.hpp"
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"

namespace rdbkit {
namespace {

FilterLayer read_bloom_layer(ItemCursor& items) {
  FilterLayer layer{.capacity = items.take_unsigned(), .error = items.take_double()};
  std::string settings;
  append_sortable(settings, items.take_unsigned());
  items.take_double();
  for (int more = items.version() >= 1 ? 2 : 0; more > 0; --more) append_sortable(settings, items.take_unsigned());
  const std::string_view bitmap = items.take_string();
  layer.bytes = bitmap.size();
  append_sortable(settings, lasting_hash(bitmap));
  append_sortable(settings, items.take_unsigned());
  layer.hash = lasting_hash(settings);
  return layer;
}

// As BF.INFO and CF.INFO count it.
std::uint64_t size_of_layers(std::span<const FilterLayer> layers, std::uint64_t header_size) {
  std::uint64_t size = 0;
  for (const FilterLayer& layer : layers) size += header_size + layer.bytes;
  return size;
}

void add_layer_digests(PartJson& json, std::span<const FilterLayer> layers) {
  json.name("layers").open('[');
  for (const FilterLayer& layer : layers) json.add_digest(layer.hash);
  json.close(']');
}

}  // namespace

std::optional<BloomFilter> read_bloom_filter(ItemCursor items) {
  constexpr std::uint64_t does_not_scale = 8;
  BloomFilter filter{.items = items.take_unsigned()};
  std::uint64_t layers = items.take_unsigned();
  if (items.version() >= 2) filter.options = items.take_unsigned();
  const std::uint64_t expansion = items.version() >= 4 ? items.take_unsigned() : 2;
  if ((filter.options & does_not_scale) == 0) filter.expansion = expansion;
  for (; layers > 0 && items.ok(); --layers) filter.layers.push_back(read_bloom_layer(items));
  return items.is_done() && !filter.layers.empty() ? std::optional(filter) : std::nullopt;
}

std::optional<CuckooFilter> read_cuckoo_filter(ItemCursor items) {
  std::uint64_t layers = items.take_unsigned();
  CuckooFilter filter{.buckets = items.take_unsigned(), .items = items.take_unsigned()};
  if (items.version() >= 4) {
    for (std::uint64_t* setting : {&filter.deleted, &filter.bucket_size, &filter.max_iterations, &filter.expansion})
      *setting = items.take_unsigned();
  }
  items.require(filter.bucket_size > 0);
  for (; layers > 0 && items.ok(); --layers) {
    const std::uint64_t buckets = items.version() >= 4 ? items.take_unsigned() : filter.buckets;
    const std::string_view slots = items.take_string();
    items.require(slots.size() % filter.bucket_size == 0 && slots.size() / filter.bucket_size == buckets);
    filter.layers.push_back({slots.size(), lasting_hash(slots)});
  }
  return items.is_done() ? std::optional(filter) : std::nullopt;
}

bool check_bloom_filter(ItemCursor items) { return read_bloom_filter(std::move(items)).has_value(); }

bool check_cuckoo_filter(ItemCursor items) { return read_cuckoo_filter(std::move(items)).has_value(); }

void describe_bloom_filter(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  const BloomFilter filter = read_bloom_filter(value.items()).value_or(BloomFilter());
  std::uint64_t capacity = 0;
  PartJson errors;
  errors.open('[');
  for (const FilterLayer& layer : filter.layers) {
    capacity += layer.capacity;
    errors.add(layer.error);
  }
  PartJson json;
  json.open('{').member("items", filter.items).member("capacity", capacity).member("expansion", filter.expansion);
  json.member("filters", filter.layers.size()).name("error_rates").add_json(errors.close(']').text());
  json.member("size_bytes", 32 + size_of_layers(filter.layers, 64));
  if (view == ModuleView::compared) add_layer_digests(json.member("options", filter.options), filter.layers);
  sink.on_head(json.close('}').text());
}

void describe_cuckoo_filter(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  const CuckooFilter filter = read_cuckoo_filter(value.items()).value_or(CuckooFilter());
  PartJson json;
  json.open('{').member("items", filter.items).member("deleted", filter.deleted).member("buckets", filter.buckets);
  json.member("bucket_size", filter.bucket_size).member("expansion", filter.expansion);
  json.member("max_iterations", filter.max_iterations).member("filters", filter.layers.size());
  json.member("size_bytes", 40 + size_of_layers(filter.layers, 16));
  if (view == ModuleView::compared) add_layer_digests(json, filter.layers);
  sink.on_head(json.close('}').text());
}

}  // namespace rdbkit
