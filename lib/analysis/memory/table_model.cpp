#include "lib/analysis/memory/table_model.hpp"

#include <cmath>

namespace rdbkit {
namespace {

constexpr std::uint64_t items_in_bucket = 7;

double expected_buckets_in_use(std::uint64_t items, std::uint64_t buckets) {
  const auto count = static_cast<double>(buckets);
  return count * (1 - std::pow(1 - 1 / count, static_cast<double>(items)));
}

// A bucket that is full gives one place to the link, so each further one takes six more items.
double expected_further_buckets(std::uint64_t items, std::uint64_t buckets) {
  if (items <= items_in_bucket) return 0;
  const auto further = [](std::uint64_t count) {
    const std::uint64_t whole = count <= items_in_bucket ? 0 : (count - 2) / 6;
    return static_cast<double>(whole);
  };
  if (buckets == 1) return further(items);
  constexpr std::uint64_t max_likely_count = 40;
  const double share = 1 / static_cast<double>(buckets);
  double chance = std::pow(1 - share, static_cast<double>(items));
  double sum = 0;
  for (std::uint64_t count = 1; count <= std::min(items, max_likely_count); ++count) {
    chance *= static_cast<double>(items - count + 1) / static_cast<double>(count) * share / (1 - share);
    sum += chance * further(count);
  }
  return sum * static_cast<double>(buckets);
}

}  // namespace

TableShape TableModel::sized_for(std::uint64_t items) const {
  return {std::bit_ceil(has_buckets() ? (items * 5 + 31) / 32 : std::max<std::uint64_t>(items, 4))};
}

// Each insert moves one bucket of an older array. Nothing moves the rest until the key is used.
TableShape TableModel::after_unpacking(std::uint64_t fields, std::uint64_t before_long) const {
  const bool is_sized_ahead = release_.has(Feature::small_structures);
  TableShape shape = sized_for(is_sized_ahead ? before_long : 0);
  std::uint64_t items = is_sized_ahead ? before_long : 0;
  std::uint64_t steps_left = 0;
  const auto enlarge = [&](std::uint64_t buckets) {
    if (steps_left > 0 || buckets <= shape.buckets) return;
    steps_left = has_buckets()
                     ? shape.buckets
                     : static_cast<std::uint64_t>(std::llround(expected_buckets_in_use(items, shape.buckets)));
    shape = {buckets, shape.buckets};
  };
  while (items < fields) {
    if (steps_left > 0 && --steps_left == 0) shape.old_buckets = 0;
    if (items >= shape.buckets * (has_buckets() ? items_in_bucket : 1)) enlarge(2 * shape.buckets);
    if (items++ != before_long) continue;
    const bool counts_all = release_.has(Feature::key_in_object) && !release_.is_valkey();
    enlarge(sized_for(counts_all ? fields : fields - items).buckets);
  }
  return shape;
}

TableShape TableModel::after_growing(std::uint64_t items) const {
  const std::uint64_t per_bucket = has_buckets() ? items_in_bucket : 1;
  const std::uint64_t buckets =
      has_buckets() ? std::bit_ceil((items + per_bucket - 1) / per_bucket) : sized_for(items).buckets;
  const std::uint64_t half = buckets / 2;
  const double steps = has_buckets() ? static_cast<double>(half) : expected_buckets_in_use(half, half);
  const bool is_moving = buckets > 4 && static_cast<double>(items - half * per_bucket) < steps;
  return {buckets, is_moving ? half : 0};
}

std::uint64_t TableModel::bytes(TableShape shape, std::uint64_t items, bool has_entries) const {
  const auto allocation = [&](std::uint64_t size) { return size == 0 ? 0 : allocated_size(allocator_, size); };
  const std::uint64_t bucket_size = has_buckets() ? 64 : 8;
  const std::uint64_t arrays =
      allocation(bucket_size * shape.buckets) + allocation(bucket_size * shape.old_buckets);
  if (has_entries && !has_buckets()) return arrays + items * allocation(24);
  const double extras = has_buckets() ? expected_further_buckets(items, shape.buckets)
                                      : static_cast<double>(items) - expected_buckets_in_use(items, shape.buckets);
  return arrays + static_cast<std::uint64_t>(
                      std::llround(extras * static_cast<double>(allocation(has_buckets() ? bucket_size : 16))));
}

}  // namespace rdbkit
