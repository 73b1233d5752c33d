#include "lib/values/document.hpp"

#include <algorithm>

#include "lib/base/bytes.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {

std::string Document::chain_of(const Node& node) const {
  std::string chain;
  for (const Node* inner = &node; inner->is_encoded(); inner = &nodes_[target_of(inner->first)]) {
    if (!chain.empty()) chain += '+';
    chain += layer_of(*inner).format->name;
  }
  return chain;
}

void Document::add_chains(std::vector<std::string>& chains) const {
  constexpr std::size_t max_chains = 1000;
  struct Outer {
    const Layer* layer;
    std::size_t chain_size;
  };
  std::array<Outer, max_value_layers + 1> outers{};
  std::size_t depth = 0;
  std::string chain;
  for (const Layer& layer : layers_) {
    const auto holds_it = [&](const Layer& outer) {
      return layer.source >= outer.begin && layer.source < outer.end;
    };
    while (depth > 0 && !holds_it(*outers[depth - 1].layer)) --depth;
    chain.resize(depth > 0 ? outers[depth - 1].chain_size : 0);
    chain.append(depth > 0 ? "+" : "").append(layer.format->name);
    outers[depth++] = {&layer, chain.size()};
    const bool goes_on = nodes_[target_of(nodes_[layer.source].first)].is_encoded();
    if (!goes_on && chains.size() < max_chains && std::ranges::count(chains, chain) == 0) chains.push_back(chain);
  }
}

void Document::restart(std::string_view bytes) {
  constexpr std::size_t kept_buffers = 16;
  if (nodes_.capacity() * sizeof(Node) > kept_buffers * mib) nodes_ = std::vector<Node>();
  free_buffers_from(0);
  if (buffers_.size() > kept_buffers) buffers_.resize(kept_buffers);
  room_ = {};
  layers_.clear();
  nodes_.clear();
  nodes_.emplace_back();
  nodes_.push_back({.kind = Node::Kind::bytes, .text = bytes});
}

char* Document::allocate(std::size_t size) {
  constexpr std::size_t block_size = 64 * kib;
  if (size > block_size / 4) return add_buffer().reserve(size);
  if (size >= room_.size()) room_ = {add_buffer().reserve(block_size), block_size};
  char* const start = room_.data();
  room_ = room_.subspan(size);
  return start;
}

Buffer& Document::add_buffer() {
  if (buffers_used_ == buffers_.size()) buffers_.emplace_back();
  return buffers_[buffers_used_++];
}

void Document::free_buffers_from(std::size_t first) {
  while (buffers_used_ > first) buffers_[--buffers_used_].release_if_above(mib);
}

}  // namespace rdbkit
