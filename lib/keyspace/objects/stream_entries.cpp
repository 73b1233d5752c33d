#include "lib/keyspace/objects/stream_entries.hpp"

#include <algorithm>

#include "lib/base/bytes.hpp"
#include "lib/base/numbers.hpp"
#include "lib/encoding/entry_size.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t long_field_mark = 255;

void append_field(std::string& bytes, Element field) {
  Element::Digits digits;
  const std::string_view text = field.text(digits);
  bytes += static_cast<char>(std::min(text.size(), long_field_mark));
  if (text.size() >= long_field_mark) append_sortable(bytes, text.size());
  bytes += text;
}

std::size_t packed_number_size(std::uint64_t number) {
  return listpack_entry_size(Element(static_cast<std::int64_t>(number)));
}

}  // namespace

void StreamEntries::Node::read_fields(std::size_t item, std::vector<Element>& fields) const {
  fields.clear();
  for (std::size_t at = item == 0 ? 0 : items[item - 1].end; at < items[item].end;) {
    std::size_t size = byte_at(&bytes[at++]);
    if (size == long_field_mark) {
      size = load_big<std::uint64_t>(&bytes[at]);
      at += sizeof(std::uint64_t);
    }
    fields.emplace_back(std::string_view(bytes).substr(at, size));
    at += size;
  }
}

std::size_t StreamEntries::Node::place_of(StreamId id) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(items, id, {}, &Item::id) - items.begin());
}

void StreamEntries::Node::append(StreamId id, std::span<const Element> fields, bool is_erased) {
  for (const Element field : fields) append_field(bytes, field);
  items.push_back({id, bytes.size(), is_erased});
  if (!is_erased) ++living;
}

void StreamEntries::Node::drop_items_from(StreamId id) {
  while (!items.empty() && items.back().id >= id) {
    items.pop_back();
    bytes.resize(items.empty() ? 0 : items.back().end);
  }
}

std::size_t StreamEntries::node_for(StreamId id) const {
  const auto is_before = [&](const Node& node) { return node.items.back().id < id; };
  return static_cast<std::size_t>(std::partition_point(nodes_.begin(), nodes_.end(), is_before) - nodes_.begin());
}

bool StreamEntries::contains(StreamId id) const {
  const std::size_t index = node_for(id);
  if (index == nodes_.size()) return false;
  const Item& item = nodes_[index].items[nodes_[index].place_of(id)];
  return item.id == id && !item.is_erased;
}

StreamId StreamEntries::first_id() const {
  if (nodes_.empty()) return {};
  const std::vector<Item>& items = nodes_.front().items;
  return std::find_if_not(items.begin(), items.end(), std::mem_fn(&Item::is_erased))->id;
}

StreamId StreamEntries::last_id() const {
  if (nodes_.empty()) return {};
  const std::vector<Item>& items = nodes_.back().items;
  return std::find_if_not(items.rbegin(), items.rend(), std::mem_fn(&Item::is_erased))->id;
}

std::vector<StreamId> StreamEntries::node_ids() const {
  std::vector<StreamId> ids;
  ids.reserve(nodes_.size());
  for (const Node& node : nodes_) ids.push_back(node.items.front().id);
  return ids;
}

void StreamEntries::for_each(StreamId first, StreamId last, bool reversed, const Visit& visit) const {
  std::vector<Element> fields;
  const std::size_t first_node = node_for(first);
  const std::size_t end_node = std::min(node_for(last) + 1, nodes_.size());
  for (std::size_t step = 0; first_node + step < end_node; ++step) {
    const Node& node = nodes_[reversed ? end_node - 1 - step : first_node + step];
    for (std::size_t seen = 0; seen < node.items.size(); ++seen) {
      const std::size_t place = reversed ? node.items.size() - 1 - seen : seen;
      const Item& item = node.items[place];
      if (item.is_erased || item.id < first || item.id > last) continue;
      node.read_fields(place, fields);
      if (!visit(item.id, fields)) return;
    }
  }
}

bool StreamEntries::has_room_for(std::span<const Element> fields, const Settings& settings) const {
  if (nodes_.empty()) return false;
  std::uint64_t size = nodes_.back().listpack_size;
  for (const Element field : fields) size += text_size(field);
  return !settings.fills_stream_node(size, nodes_.back().items.size());
}

// encoding/stream_node.hpp has the layout.
std::size_t StreamEntries::listpack_growth(const Node& node, StreamId id, std::span<const Element> fields) {
  const std::size_t pairs = fields.size() / 2;
  std::size_t names_size = packed_number_size(pairs);
  std::size_t size = 0;
  bool has_shared_names = pairs == shared_names_.size();
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    names_size += listpack_entry_size(fields[2 * pair]);
    size += listpack_entry_size(fields[2 * pair + 1]);
    has_shared_names = has_shared_names && compare_text(fields[2 * pair], shared_names_[pair]) == 0;
  }

  if (node.items.empty()) size += listpack_header_size + 1 + 3 * packed_number_size(0) + names_size;
  if (!has_shared_names) size += names_size;
  const StreamId base = node.items.empty() ? id : node.items.front().id;
  size += packed_number_size(0) + packed_number_size(id.ms - base.ms);
  size += packed_number_size(id.sequence - base.sequence);
  return size + packed_number_size(has_shared_names ? pairs + 3 : 2 * pairs + 4);
}

void StreamEntries::append(StreamId id, std::span<const Element> fields, const Settings& settings) {
  drop_items_from(id);
  if (!has_room_for(fields, settings)) {
    if (!nodes_.empty()) {
      nodes_.back().items.shrink_to_fit();
      nodes_.back().bytes.shrink_to_fit();
    }
    memory_bytes_ += nodes_.emplace_back().memory_bytes();
    shared_names_.clear();
    for (std::size_t name = 0; name < fields.size(); name += 2) shared_names_.push_back(fields[name].to_string());
  }

  Node& node = nodes_.back();
  node.listpack_size += listpack_growth(node, id, fields);
  memory_bytes_ -= node.memory_bytes();
  node.append(id, fields, false);
  memory_bytes_ += node.memory_bytes();
  ++size_;
}

void StreamEntries::append_stored_node(StreamId base, std::string_view listpack) {
  ListpackView view(listpack);
  StreamNodeWalker walker;
  walker.start(base, view);
  Node node{.listpack_size = listpack.size()};
  for (StreamNodeWalker::NodeEntry entry; walker.next(entry);) {
    if (entry.deleted) {
      const Node& latest = node.items.empty() && !nodes_.empty() ? nodes_.back() : node;
      if (!latest.items.empty() && latest.items.back().id >= entry.id) continue;
    } else {
      node.drop_items_from(entry.id);
      drop_items_from(entry.id);
    }
    node.append(entry.id, entry.fields, entry.deleted);
  }
  if (node.living > 0) add_node(std::move(node));
}

void StreamEntries::add_node(Node node) {
  size_ += node.living;
  memory_bytes_ += node.memory_bytes();
  nodes_.push_back(std::move(node));
  find_shared_names();
}

void StreamEntries::erase_node(std::size_t index) {
  size_ -= nodes_[index].living;
  memory_bytes_ -= nodes_[index].memory_bytes();
  nodes_.erase(nodes_.begin() + static_cast<std::ptrdiff_t>(index));
  if (index == nodes_.size()) find_shared_names();
}

void StreamEntries::drop_items_from(StreamId id) {
  if (nodes_.empty()) return;
  memory_bytes_ -= nodes_.back().memory_bytes();
  nodes_.back().drop_items_from(id);
  memory_bytes_ += nodes_.back().memory_bytes();
}

void StreamEntries::find_shared_names() {
  std::vector<Element> fields;
  if (!nodes_.empty()) nodes_.back().read_fields(0, fields);
  shared_names_.clear();
  for (std::size_t name = 0; name < fields.size(); name += 2) shared_names_.push_back(fields[name].to_string());
}

bool StreamEntries::erase(StreamId id) {
  if (!contains(id)) return false;
  const std::size_t index = node_for(id);
  Node& node = nodes_[index];
  node.items[node.place_of(id)].is_erased = true;
  --node.living;
  --size_;
  if (node.living == 0) erase_node(index);
  return true;
}

std::uint64_t StreamEntries::trim(const Trim& trim) {
  const std::uint64_t size_before = size_;
  const auto is_done_at = [&](StreamId id) {
    return trim.max_entries ? size_ <= *trim.max_entries : id >= trim.min_id;
  };

  for (std::size_t index = 0; index < nodes_.size() && !is_done_at(nodes_[index].items.front().id);) {
    Node& node = nodes_[index];
    if (trim.max_erased > 0 && size_before - size_ + node.living > trim.max_erased) break;
    const bool goes_whole =
        trim.max_entries ? size_ - node.living >= *trim.max_entries : node.items.back().id < trim.min_id;
    if (trim.is_approximate && !goes_whole && !trim.lets_go) break;

    for (Item& item : node.items) {
      if (item.is_erased) continue;
      if (is_done_at(item.id)) break;
      if (trim.lets_go && !trim.lets_go(item.id)) continue;
      item.is_erased = true;
      --node.living;
      --size_;
    }
    if (node.living == 0) {
      erase_node(index);
    } else if (goes_whole) {
      ++index;
    } else {
      break;  // A server stops here, even if entries that are still wanted have kept it from its goal.
    }
  }
  return size_before - size_;
}

}  // namespace rdbkit
