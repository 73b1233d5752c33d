#include "lib/values/value_decoder.hpp"

#include <bit>

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t size_of_punctuation = 8;  // About what a node takes when it is written, beside its text.

// Whether what was read before a fault is more than noise would give.
bool has_words(std::span<const Node> nodes) {
  constexpr std::size_t enough_strings = 2;
  constexpr std::size_t enough_bytes = 10;
  std::size_t strings = 0;
  std::size_t bytes = 0;
  for (const Node& node : nodes) {
    const bool is_word = node.kind == Node::Kind::text || node.kind == Node::Kind::symbol;
    if (!is_word || node.stored.empty() || node.text.size() < 2 || !is_readable_text(node.text)) continue;
    ++strings;
    bytes += node.text.size();
    if (strings >= enough_strings && bytes >= enough_bytes) return true;
  }
  return false;
}

bool is_unlikely_by_chance(const Node& contents) {
  constexpr std::size_t enough_text = 16;
  return contents.is_encoded() || (contents.text.size() >= enough_text && is_readable_text(contents.text));
}

}  // namespace

ValueDecoder::Outcome ValueDecoder::open(std::string_view bytes, std::uint32_t formats) {
  start(bytes);
  open_string(Document::top, formats, 0);
  return outcome();
}

ValueDecoder::Outcome ValueDecoder::decode_json(std::string_view text) {
  start(text);
  if (!open_as(json_format(), Document::top, 0)) note_failure(json_format(), Fault::malformed);
  return outcome() == Outcome::decoded ? unfold() : Outcome::failed;
}

bool ValueDecoder::is_json(std::string_view text) {
  start(text);
  Walk walk(document_, unpacking_, text);
  walk_one_json_value(walk);
  return walk.ok() || walk.fault() == Fault::too_many_parts;
}

void ValueDecoder::start(std::string_view bytes) {
  document_.restart(bytes);
  unpacking_.unpacked_left = max_unpacked_size;
  unpacking_.text_left = max_unpacked_size + bytes.size();
  failure_ = {};
}

ValueDecoder::Outcome ValueDecoder::outcome() const {
  if (failure_.fault != Fault::none) return Outcome::failed;
  return document_.layers_.empty() ? Outcome::plain : Outcome::decoded;
}

void ValueDecoder::note_failure(const ValueFormat& format, Fault fault) {
  if (failure_.fault == Fault::none) failure_ = {&format, fault};
}

void ValueDecoder::open_string(NodeId string, std::uint32_t formats, unsigned layers_around) {
  for (; formats != 0; formats &= formats - 1) {
    if (open_as(value_formats()[static_cast<std::size_t>(std::countr_zero(formats))], string, layers_around))
      return;
  }
}

// False, with nothing added, if the string is not of that format.
bool ValueDecoder::open_as(const ValueFormat& format, NodeId string, unsigned layers_around) {
  const auto begin = static_cast<NodeId>(document_.nodes_.size());
  const std::size_t layer = document_.layers_.size();
  const std::size_t buffers_used = document_.buffers_used_;
  const std::span<char> room = document_.room_;
  const auto take_back = [&] {
    document_.nodes_.resize(begin);
    document_.layers_.resize(layer);
    document_.free_buffers_from(buffers_used);
    document_.room_ = room;
    return false;
  };

  Walk walk(document_, unpacking_, document_[string].text);
  const NodeId root = format.walk(walk);
  walk.require(walk.rest().empty() && root != no_node);
  const auto end = static_cast<NodeId>(document_.nodes_.size());
  if (!walk.ok()) {
    const bool is_past_limit = walk.fault() > Fault::cut_short;
    const bool is_of_format =
        walk.claim() == Walk::Claim::sure || (walk.claim() == Walk::Claim::by_contents &&
                                              (is_past_limit || has_words(document_.nodes().subspan(begin))));
    if (!is_of_format) return take_back();
    // Logs and previews often hold the start of some JSON. Within a sound value that is just text.
    if (layers_around == 0 || !Failure{&format, walk.fault()}.hides_nothing()) note_failure(format, walk.fault());
  } else if (layers_around == max_value_layers) {
    note_failure(format, Fault::too_many_layers);
  } else {
    document_.layers_.push_back({&format, string, begin, end});
  }
  if (layers_around == max_value_layers) return true;

  // What could be read of a damaged value is opened too, for a search.
  const Failure failure_before = std::exchange(failure_, {});
  const bool is_whole = document_.layers_.size() > layer;
  for (NodeId id = begin; id != end; ++id) {
    const Node& node = document_[id];
    if (!node.is_string() || node.role != Node::Role::data) continue;
    if (const std::uint32_t formats = likely_formats(node.text); formats != 0)
      open_string(id, formats, layers_around + 1);
  }
  const bool has_failure_within = failure_.fault != Fault::none;
  if (failure_before.fault != Fault::none && !(has_failure_within && failure_before.hides_nothing()))
    failure_ = failure_before;
  if (!is_whole) return true;
  if (format.needs_contents && !has_failure_within && !is_unlikely_by_chance(document_[root])) return take_back();
  document_[string].first = root;
  document_[string].last = static_cast<NodeId>(layer);
  return true;
}

ValueDecoder::Outcome ValueDecoder::unfold() {
  max_extent_ = max_expansion;
  for (const Node& node : document_.nodes_) max_extent_ += size_of_punctuation + node.text.size();
  extents_.assign(document_.nodes_.size(), {});
  measure(Document::top, 0);
  return outcome();
}

// It also puts a `cycle` wherever a node is met within itself.
ValueDecoder::Extent ValueDecoder::measure(NodeId id, unsigned depth) {
  const Node& node = document_[id];
  Extent extent{.size = size_of_punctuation + node.text.size()};
  if (node.is_encoded()) {  // As a key it is written as it is stored.
    const Extent contents = measure(document_.target_of(node.first), depth);
    return {.size = extent.size + contents.size, .depth = contents.depth};
  }
  if (node.is_leaf()) return extent;
  const ValueFormat& format = *document_.layer_of(document_[Document::top]).format;
  if (depth + std::max(extents_[id].depth, 1U) > max_document_depth) note_failure(format, Fault::too_deep);
  if (extents_[id].size > 0) return extents_[id];

  extents_[id].is_open = true;
  NodeId before = no_node;
  for (NodeId child = node.first; child != no_node && failure_.fault == Fault::none;
       child = document_[child].next) {
    if (extents_[document_.target_of(child)].is_open) child = cut_cycle(id, before, child);
    const Extent inner = measure(document_.target_of(child), depth + 1);
    extent.size += inner.size;
    extent.depth = std::max(extent.depth, inner.depth);
    if (extent.size > max_extent_) note_failure(format, Fault::expands_too_far);
    before = child;
  }
  ++extent.depth;
  return extents_[id] = extent;
}

// Returns the node that takes the place of `child`.
NodeId ValueDecoder::cut_cycle(NodeId parent, NodeId before, NodeId child) {
  const Node cycle{.kind = Node::Kind::cycle, .next = document_[child].next};
  if (document_[child].kind == Node::Kind::reference) {
    document_[child] = cycle;
    return child;
  }
  document_.nodes_.push_back(cycle);
  extents_.emplace_back();
  const auto added = static_cast<NodeId>(document_.nodes_.size() - 1);
  (before == no_node ? document_[parent].first : document_[before].next) = added;
  return added;
}

std::string ValueDecoder::problem() const {
  const auto fault_text = [&]() -> std::string {
    switch (failure_.fault) {
      case Fault::cut_short: return "is cut short";
      case Fault::too_many_layers: return fmt::format("lies under {} other formats", max_value_layers);
      case Fault::too_deep: return fmt::format("is nested over {} levels deep", max_document_depth);
      case Fault::too_many_parts: return fmt::format("has over {} million parts", max_document_parts / 1'000'000);
      case Fault::too_long: return "unpacks to over " + size_text(max_unpacked_size);
      case Fault::expands_too_far: return "has references that add over " + size_text(max_expansion);
      case Fault::long_integer: return "has an integer of over " + size_text(max_integer_size);
      default: return "is damaged";
    }
  };
  return fmt::format("the {} data {}", failure_.format != nullptr ? failure_.format->name : "encoded",
                     fault_text());
}

}  // namespace rdbkit
