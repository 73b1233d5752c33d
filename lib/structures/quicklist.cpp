#include <utility>

#include <rdbkit/quicklist.hpp>

#include "lib/base/numbers.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/lzf_compressor.hpp"
#include "lib/encoding/node_limits.hpp"

namespace rdbkit {
namespace {

// The node that has item `index` of `size`, and the item's place in it. The search starts at the nearer end.
template <typename Nodes>
auto locate(Nodes& nodes, std::size_t size, std::size_t index) {
  auto node = nodes.begin();
  if (index <= size / 2) {
    for (; index >= node->count; ++node) index -= node->count;
    return std::pair(node, index);
  }
  for (node = nodes.end(); size > index;) size -= (--node)->count;
  return std::pair(node, index - size);
}

}  // namespace

void Quicklist::for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const {
  if (first >= size_) return;
  for (auto [node, skip] = locate(nodes_, size_, first); count > 0 && node != nodes_.end(); ++node, skip = 0) {
    std::optional<Node> copy;
    if (node->state == Node::State::compressed) open(copy.emplace(*node));
    const Node& readable = copy ? *copy : *node;
    if (readable.is_plain) {
      visit(std::string_view(readable.bytes));
      --count;
      continue;
    }
    for (auto item = readable.packed->seek(skip); count > 0 && item != readable.packed->end(); ++item, --count) {
      visit(*item);
    }
  }
}

void Quicklist::for_each_node(const std::function<void(const NodeView&)>& visit) const {
  const NodeKind packed_kind = options_.listpack_nodes ? NodeKind::listpack : NodeKind::ziplist;
  Buffer scratch;
  for (const Node& node : nodes_) {
    const bool is_compressed = node.state == Node::State::compressed;
    const std::string_view stored = node.packed ? node.packed->bytes() : node.bytes;
    visit({node.is_plain ? NodeKind::plain : packed_kind, node.count, is_compressed,
           is_compressed ? lzf_decompress(stored, node.byte_size, scratch) : stored});
  }
}

void Quicklist::insert(std::size_t index, Element item) {
  auto [node, place] = index < size_ ? locate(nodes_, size_, index) : std::pair(nodes_.end(), std::size_t{0});
  if (node != nodes_.end() && has_room(*node, item)) {
    insert_into(node, place, item);
  } else if (place > 0) {
    node = merge_around(insert_node(split(node, place), item));
  } else if (node != nodes_.begin() && has_room(*std::prev(node), item)) {
    --node;
    insert_into(node, node->count, item);
  } else {
    node = insert_node(node, item);
  }
  ++size_;
  settle_around(node);
}

void Quicklist::replace(std::size_t index, Element item) {
  const auto [node, place] = locate(nodes_, size_, index);
  if (!has_room(*node, item)) {
    erase(index);
    return insert(index, item);
  }
  open(*node);
  node->packed->replace(node->packed->seek(place), item);
  remeasure(*node);
  settle_around(node);
}

void Quicklist::erase(std::size_t first, std::size_t count) {
  if (first >= size_) return;
  auto [node, place] = locate(nodes_, size_, first);
  for (; count > 0 && node != nodes_.end(); place = 0) {
    const std::size_t here = std::min(count, node->count - place);
    node = erase_from(node, place, here);
    count -= here;
  }
  settle_around(node);
}

std::size_t Quicklist::erase_if(const std::function<bool(Element)>& is_unwanted) {
  const std::size_t size_before = size_;
  for (auto node = nodes_.begin(); node != nodes_.end();) {
    open(*node);
    size_ -= node->count;
    if (node->is_plain) {
      node->count = is_unwanted(std::string_view(node->bytes)) ? 0 : 1;
    } else {
      PackedList& items = *node->packed;
      for (auto item = items.begin(); item != items.end();) item = is_unwanted(*item) ? items.erase(item) : ++item;
      remeasure(*node);
    }
    size_ += node->count;
    if (depth_ > 0 && node->count > 0) close(*node);
    node = node->count == 0 ? erase_node(node) : std::next(node);
  }
  settle_around(nodes_.end());
  return size_before - size_;
}

PackedList Quicklist::new_packed(std::optional<std::string_view> bytes) const {
  if (options_.listpack_nodes) return bytes ? Listpack(*bytes, options_.backlen) : Listpack(options_.backlen);
  return bytes ? Ziplist(*bytes) : Ziplist();
}

bool Quicklist::has_room(const Node& node, Element item) const {
  return !node.is_plain && node_has_room(node.byte_size, node.count, text_size(item), options_);
}

void Quicklist::insert_into(Link node, std::size_t index, Element item) {
  open(*node);
  node->packed->insert(node->packed->seek(index), item);
  remeasure(*node);
}

Quicklist::Link Quicklist::insert_node(Link before, Element item) {
  const std::size_t size = text_size(item);
  if (needs_plain_node(size, options_)) {
    node_bytes_ += size;
    return nodes_.insert(before, {.bytes = item.to_string(), .is_plain = true, .count = 1, .byte_size = size});
  }
  const auto node = nodes_.insert(before, {.packed = new_packed()});
  insert_into(node, 0, item);
  return node;
}

// Returns the second half, which starts with item `index`.
Quicklist::Link Quicklist::split(Link node, std::size_t index) {
  open(*node);
  const auto second = nodes_.insert(std::next(node), *node);
  node_bytes_ += second->byte_size;
  node->packed->erase(node->packed->seek(index), node->count);
  second->packed->erase(second->packed->begin(), index);
  remeasure(*node);
  remeasure(*second);
  return second;
}

// For a node between the halves of a split. Returns the node that then has its items.
Quicklist::Link Quicklist::merge_around(Link node) {
  if (std::prev(node) != nodes_.begin()) merge_with_next(std::prev(node, 2));
  merge_with_next(std::next(node));
  if (const auto before = std::prev(node); merge_with_next(before)) node = before;
  merge_with_next(node);
  return node;
}

bool Quicklist::merge_with_next(Link node) {
  const auto next = std::next(node);
  if (next == nodes_.end() || node->is_plain || next->is_plain) return false;
  // One header less makes up for the first prevlen, which may widen. A cascade can still pass the limit a little.
  if (!fits_one_node(node->byte_size + next->byte_size, node->count + next->count, options_.fill)) return false;
  open(*node);
  open(*next);
  for (const Element item : *next->packed) node->packed->push_back(item);
  remeasure(*node);
  erase_node(next);
  return true;
}

// These two return the node after this one.
Quicklist::Link Quicklist::erase_node(Link node) {
  node_bytes_ -= node->byte_size;
  return nodes_.erase(node);
}

Quicklist::Link Quicklist::erase_from(Link node, std::size_t first, std::size_t count) {
  size_ -= count;
  if (count == node->count) return erase_node(node);
  open(*node);
  node->packed->erase(node->packed->seek(first), count);
  remeasure(*node);
  return std::next(node);
}

void Quicklist::open(Node& node) const {
  const bool was_compressed = node.state == Node::State::compressed;
  node.state = Node::State::open;
  if (!was_compressed) return;
  Buffer scratch;
  const std::string_view bytes = lzf_decompress(node.bytes, node.byte_size, scratch);
  node.bytes = std::string(node.is_plain ? bytes : "");
  if (!node.is_plain) node.packed = new_packed(bytes);
}

void Quicklist::close(Node& node) {
  if (node.state != Node::State::open) return;
  node.state = Node::State::incompressible;
  if (node.byte_size < smallest_compressed_node) return;
  thread_local LzfCompressor lzf;
  const auto packed =
      lzf.compress(node.packed ? node.packed->bytes() : node.bytes, node.byte_size - min_node_saving);
  if (!packed) return;
  node.bytes = std::string(*packed);
  node.packed.reset();
  node.state = Node::State::compressed;
}

void Quicklist::remeasure(Node& node) {
  node.count = node.packed->size();
  node_bytes_ -= node.byte_size;
  node.byte_size = node.packed->bytes().size();
  node_bytes_ += node.byte_size;
}

// Restores the rule of compression after an edit, which may have opened the two nodes on either side of `node` and
// moved others across the depth.
void Quicklist::settle_around(Link node) {
  if (depth_ == 0) return;
  const std::size_t count = nodes_.size();
  const auto settle_end = [&](auto outermost) {
    for (std::size_t index = 0; index < count; ++index, ++outermost) {
      const bool is_inner = index >= depth_ && count - index > depth_;
      if (index >= depth_ && (!is_inner || outermost->state != Node::State::open)) return;
      if (is_inner) {
        close(*outermost);
      } else {
        open(*outermost);
      }
    }
  };
  const auto is_deep = [&](auto from, auto end) {
    std::size_t steps = 0;
    for (; steps < depth_ && from != end; ++from) ++steps;
    return steps == depth_;
  };
  settle_end(nodes_.begin());
  settle_end(nodes_.rbegin());
  for (int step = 0; step < 2 && node != nodes_.begin(); ++step) --node;
  for (int step = 0; step < 5 && node != nodes_.end(); ++step, ++node) {
    if (is_deep(std::next(node), nodes_.end()) && is_deep(std::reverse_iterator(node), nodes_.rend())) close(*node);
  }
}

}  // namespace rdbkit
