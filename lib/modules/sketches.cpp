#include "lib/modules/sketches.hpp"

#include <cmath>

#include "lib/base/digest.hpp"
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"

namespace rdbkit {
namespace {

void read_sketch_cells(ItemCursor& items, SketchCells& cells, std::size_t cell_size) {
  const std::string_view bytes = items.take_string();
  items.require(cells.width <= UINT32_MAX && cells.depth <= UINT32_MAX);
  items.require(bytes.size() % cell_size == 0 && bytes.size() / cell_size == cells.width * cells.depth);
  cells.bytes = bytes.size();
  cells.hash = lasting_hash(bytes);
}

void add_sketch_cells(PartJson& json, const SketchCells& cells, ModuleView view) {
  json.member("width", cells.width).member("depth", cells.depth);
  if (view == ModuleView::compared) json.name("cells").add_digest(cells.hash);
}

}  // namespace

std::optional<CountMin> read_count_min(ItemCursor items) {
  CountMin sketch{.cells = {.width = items.take_unsigned(), .depth = items.take_unsigned()},
                  .total = items.take_unsigned()};
  read_sketch_cells(items, sketch.cells, 4);
  return items.is_done() ? std::optional(sketch) : std::nullopt;
}

std::optional<TopK> read_top_k(ItemCursor items) {
  constexpr std::size_t place_of_count = 16;
  const std::uint64_t k = items.take_unsigned();
  TopK top{.cells = {.width = items.take_unsigned(), .depth = items.take_unsigned()}, .decay = items.take_double()};
  read_sketch_cells(items, top.cells, 8);
  const std::string_view heap = items.take_string();
  items.require(heap.size() % TopK::entry_size == 0 && heap.size() / TopK::entry_size == k);
  for (std::size_t at = 0; at < heap.size() && items.ok(); at += TopK::entry_size)
    top.heap.push_back({.count = load<std::uint32_t>(&heap[at + place_of_count])});
  for (TopK::Entry& entry : top.heap) entry.item = items.take_terminated();
  return items.is_done() ? std::optional(top) : std::nullopt;
}

std::optional<TDigest> read_t_digest(ItemCursor items) {
  TDigest digest{.compression = items.take_double(),
                 .min = items.take_double(),
                 .max = items.take_double(),
                 .capacity = items.take_unsigned()};
  const std::uint64_t merged = items.take_unsigned();
  digest.unmerged = items.take_unsigned();
  digest.compressions = items.take_unsigned();
  digest.observations = items.take_double();
  digest.observations += items.take_double();
  items.require(digest.capacity <= INT32_MAX && merged <= digest.capacity);
  for (std::vector<double>* numbers : {&digest.means, &digest.weights}) {
    while (numbers->size() < merged && items.ok()) numbers->push_back(items.take_double());
  }
  return items.is_done() ? std::optional(digest) : std::nullopt;
}

bool check_count_min(ItemCursor items) { return read_count_min(std::move(items)).has_value(); }

bool check_top_k(ItemCursor items) { return read_top_k(std::move(items)).has_value(); }

bool check_t_digest(ItemCursor items) { return read_t_digest(std::move(items)).has_value(); }

void describe_count_min(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  const CountMin sketch = read_count_min(value.items()).value_or(CountMin());
  PartJson json;
  add_sketch_cells(json.open('{').member("count", sketch.total), sketch.cells, view);
  sink.on_head(json.close('}').text());
}

void describe_top_k(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  TopK top = read_top_k(value.items()).value_or(TopK());
  PartJson json;
  add_sketch_cells(json.open('{').member("k", top.heap.size()).member("decay", top.decay), top.cells, view);
  sink.on_head(json.close('}').text());

  std::erase_if(top.heap, [](const TopK::Entry& entry) { return entry.count == 0; });
  std::ranges::sort(top.heap, [](const TopK::Entry& left, const TopK::Entry& right) {
    return std::tie(right.count, left.item) < std::tie(left.count, right.item);
  });
  sink.on_list("top");
  for (const TopK::Entry& entry : top.heap) {
    json.clear().open('[').add(entry.item).add(entry.count).close(']');
    sink.on_row({.json = json.text(), .name = entry.item, .number = entry.count});
  }
}

void describe_t_digest(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  const TDigest digest = read_t_digest(value.items()).value_or(TDigest());
  const bool is_empty = digest.observations == 0;
  PartJson json;
  json.open('{').member("observations", digest.observations);
  json.member("min", is_empty ? std::nan("") : digest.min).member("max", is_empty ? std::nan("") : digest.max);
  json.member("compression", digest.compression).member("capacity", digest.capacity);
  if (view == ModuleView::stored) {
    json.member("merged_nodes", digest.means.size()).member("unmerged_nodes", digest.unmerged);
    json.member("compressions", digest.compressions);
  }
  sink.on_head(json.close('}').text());
  sink.on_list("centroids");
  for (std::size_t index = 0; index < digest.means.size(); ++index) {
    json.clear().open('[').add(digest.means[index]).add(digest.weights[index]).close(']');
    sink.on_row({.json = json.text(), .time = index});
  }
}

}  // namespace rdbkit
