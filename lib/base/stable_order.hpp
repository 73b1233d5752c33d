// A stable sort for lists whose sorting takes no time to speak of. Each use of std::stable_sort costs the build about
// as much as a whole source file, and all uses of this share one.
#pragma once

#include <functional>
#include <vector>

namespace rdbkit {

// The indexes below `count`, sorted. Those that are equal stay in their order.
std::vector<std::size_t> stable_order(std::size_t count,
                                      const std::function<bool(std::size_t, std::size_t)>& is_before);

template <typename Item, typename IsBefore>
void sort_stably(std::vector<Item>& items, IsBefore is_before) {
  const auto by_index = [&](std::size_t left, std::size_t right) { return is_before(items[left], items[right]); };
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const std::size_t index : stable_order(items.size(), by_index)) sorted.push_back(std::move(items[index]));
  items.swap(sorted);
}

}  // namespace rdbkit
