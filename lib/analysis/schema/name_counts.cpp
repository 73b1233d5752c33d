#include "lib/analysis/schema/name_counts.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

std::size_t counted_name_bytes(std::string_view name) {
  constexpr std::size_t tree_node = 48;
  return tree_node + sizeof(NameCounts::Entry) + name.size();
}

}  // namespace

void NameList::add(std::string_view name, ValueKinds kinds) {
  if (name.size() > longest_schema_name) {
    lacks_long_names_ = true;
    return;
  }
  if (is_cut_ && name > items_[max_schema_names - 1].name) return;
  items_.push_back({std::string(name), kinds});
  if (items_.size() == 2 * max_schema_names) finish();
}

void NameList::finish() {
  if (items_.empty()) return;
  std::ranges::sort(items_, {}, &Item::name);
  std::size_t last = 0;
  for (std::size_t next = 1; next < items_.size(); ++next) {
    if (items_[next].name == items_[last].name) {
      items_[last].kinds |= items_[next].kinds;
    } else {
      std::swap(items_[++last], items_[next]);
    }
  }
  is_cut_ |= last >= max_schema_names;
  items_.resize(std::min(last + 1, max_schema_names));
}

void NameCounts::add(std::string_view name, const Count& count) {
  auto place = counts_.lower_bound(name);
  if (place == counts_.end() || place->first != name) {
    place = counts_.emplace_hint(place, name, Count{.is_lower_bound = is_cut_});
    memory_bytes_ += counted_name_bytes(name);
  }
  place->second.keys += count.keys;
  place->second.kinds |= count.kinds;
  place->second.is_lower_bound |= count.is_lower_bound;
}

void NameCounts::add(const NameList& key) {
  for (const auto& [name, kinds] : key.items()) add(name, {1, kinds});
  if (key.is_cut()) doubt_all_but([&](std::string_view name) { return name <= key.items().back().name; });
  lacks_long_names_ |= key.lacks_long_names();
  make_room();
}

NameCounts& NameCounts::operator+=(const NameCounts& more) {
  for (const auto& [name, count] : more.counts_) add(name, count);
  if (more.is_cut_) doubt_all_but([&](std::string_view name) { return more.counts_.contains(name); });
  lacks_long_names_ |= more.lacks_long_names_;
  make_room();
  return *this;
}

// After keys whose names are known only in part.
void NameCounts::doubt_all_but(const std::function<bool(std::string_view)>& is_counted) {
  for (auto& [name, count] : counts_) count.is_lower_bound = count.is_lower_bound || !is_counted(name);
  is_cut_ = true;
}

void NameCounts::make_room() {
  if (counts_.size() >= 2 * max_schema_names) cut_to(max_schema_names);
}

void NameCounts::cut_to(std::size_t names) {
  if (counts_.size() <= names) return;
  const std::vector<const Entry*> entries = commonest_first();
  for (const Entry* entry : std::span(entries).subspan(names)) {
    memory_bytes_ -= counted_name_bytes(entry->first);
    counts_.erase(counts_.find(entry->first));
  }
  is_cut_ = true;
}

std::vector<const NameCounts::Entry*> NameCounts::commonest_first() const {
  std::vector<const Entry*> entries;
  entries.reserve(counts_.size());
  for (const Entry& entry : counts_) entries.push_back(&entry);
  std::ranges::stable_sort(entries, std::greater(), [](const Entry* entry) { return entry->second.keys; });
  return entries;
}

}  // namespace rdbkit
