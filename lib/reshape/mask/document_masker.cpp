#include "lib/reshape/mask/document_masker.hpp"

namespace rdbkit {

std::string_view DocumentMasker::mask(std::string_view bytes, Buffer& room) {
  outcome_ = {};
  const ValueDecoder::Outcome outcome = decoder_.read_leaves(bytes);
  if (outcome == ValueDecoder::Outcome::plain) return mask_plain(bytes, room);
  if (const auto masked = mask_document(outcome == ValueDecoder::Outcome::failed, room)) return *masked;
  outcome_ = {.has_unknown_format = true};
  return mask_bytes(bytes, room);
}

std::string_view DocumentMasker::mask_field(std::string_view name, std::string_view bytes, Buffer& room) {
  if (!exceptions_.has_name(name)) return mask(bytes, room);
  const bool is_encoded = decoder_.decode(bytes) == ValueDecoder::Outcome::decoded;
  const bool is_one_leaf = is_encoded && decoder_.document().root().is_leaf();
  if (!exceptions_.has(name, is_one_leaf ? decoder_.document().root().text : bytes)) return mask(bytes, room);
  outcome_ = {};
  if (only_ != nullptr) return mask_bytes(bytes, room);
  const std::string_view kept = room.assign(bytes);
  if (!is_encoded) strings_.mask_on_request(bytes, room.data());
  return kept;
}

std::optional<std::string_view> DocumentMasker::mask_json(std::string_view text, Buffer& room) {
  outcome_ = {};
  return mask_document(decoder_.decode_json(text) == ValueDecoder::Outcome::failed, room);
}

std::string_view DocumentMasker::mask_bytes(std::string_view bytes, Buffer& room) {
  return strings_.mask(bytes, room);
}

std::string_view DocumentMasker::mask_plain(std::string_view bytes, Buffer& room) {
  const std::string_view masked = room.assign(bytes);
  const bool is_binary = StringMasker::is_binary(bytes);
  outcome_.has_unknown_format = is_binary;
  if (only_ != nullptr) {
    mask_private_values(bytes, is_binary, room.data());
  } else if (is_binary) {
    strings_.mask_binary(bytes, room.data());
  } else {
    strings_.mask_text(bytes, room.data());
  }
  return masked;
}

void DocumentMasker::mask_private_values(std::string_view bytes, bool is_binary, char* out) {
  if (is_binary && only_->has_whole(bytes)) return strings_.mask_binary(bytes, out);
  for (std::string_view value = only_->find_in(bytes, 0, is_binary); !value.empty();) {
    const auto start = static_cast<std::size_t>(value.data() - bytes.data());
    strings_.mask_text(value, out + start);
    value = only_->find_in(bytes, start + value.size(), is_binary);
  }
}

// A part that could not be read may hide a private value, so then all of the document is masked.
std::optional<std::string_view> DocumentMasker::mask_document(bool has_failed, Buffer& room) {
  const Node& top = decoder_.document()[Document::top];
  if (!top.is_encoded()) return std::nullopt;
  masks_all_ = only_ == nullptr || has_failed;
  outcome_.has_unknown_format = has_failed;
  find_exceptions();
  const std::optional<std::string> masked = mask_layer(top);
  return masked ? std::optional(room.assign(*masked)) : std::nullopt;
}

void DocumentMasker::find_exceptions() {
  constexpr std::size_t longest_list = 8;
  const Document& document = decoder_.document();
  is_exception_.assign(document.nodes().size(), false);
  if (exceptions_.is_empty()) return;
  const auto check = [&](const Node& key, const Node& value) {
    if (exceptions_.has(key.text, value.text)) is_exception_[document.id_of(value)] = true;
  };
  for (const Node& node : document.nodes()) {
    if (node.kind != Node::Kind::map) continue;
    document.for_each_member(node, [&](const Node& key, const Node& value) {
      if (!exceptions_.has_name(key.text)) return;
      if (value.is_leaf()) return check(key, value);
      std::size_t items = 0;
      for (const Node& item : document.children_of(value)) {
        if (value.has_members() || ++items > longest_list) break;
        check(key, item);
      }
    });
  }
}

// Nothing if some leaf has no stand-in that its format can hold.
std::optional<std::string> DocumentMasker::mask_layer(const Node& source) {
  const Document& document = decoder_.document();
  const Layer& layer = document.layer_of(source);
  std::string copy(source.text);
  std::vector<Resizing> resizings;
  for (NodeId id = layer.begin; id != layer.end; ++id) {
    const Node& node = document[id];
    const bool may_be_private = node.role == Node::Role::data || node.role == Node::Role::name;
    if (may_be_private && !node.stored.empty() && !mask_leaf(id, layer, copy, resizings)) return std::nullopt;
  }
  if (resizings.empty()) return copy;

  for (NodeId id = layer.begin; id != layer.end; ++id) {
    if (document[id].role == Node::Role::framing) resizings.push_back({document[id].stored});
  }
  std::ranges::sort(resizings, {}, [](const Resizing& resizing) { return resizing.stored.data(); });
  std::string masked;
  std::size_t done = 0;
  for (const Resizing& resizing : resizings) {
    const auto start = static_cast<std::size_t>(resizing.stored.data() - source.text.data());
    if (start < done) return std::nullopt;
    masked.append(copy, done, start - done).append(resizing.bytes);
    done = start + resizing.stored.size();
  }
  return masked.append(copy, done);
}

bool DocumentMasker::mask_leaf(NodeId id, const Layer& layer, std::string& copy, std::vector<Resizing>& resizings) {
  // The stand-in of a stand-in is tried next, as for a number that outgrows its field. That is still a permutation.
  constexpr unsigned max_tries = 2000;
  const Document& document = decoder_.document();
  const Node& leaf = document[id];
  const std::string_view source = document[layer.source].text;
  const auto place_of = [&](std::string_view part) { return copy.data() + (part.data() - source.data()); };

  const std::optional<std::string> contents = leaf.is_encoded() ? mask_layer(leaf) : std::nullopt;
  if (leaf.is_encoded() && !contents) return false;
  std::string_view text = contents ? *contents : stand_in_of(id, leaf.text, leaf_room_);
  if (text == leaf.text) return true;
  if (!contents && lies_within(leaf.text, leaf.stored)) {
    copy_short(text, place_of(leaf.text));
    return true;
  }
  outcome_.is_repacked |= leaf.stored.size() == source.size();
  std::string stored;
  for (unsigned tries = 0; !layer.format->respell(leaf, text, stored); ++tries) {
    if (contents || tries == max_tries) return false;
    stored.clear();
    const std::string tried(text);
    const bool masked_all = std::exchange(masks_all_, true);
    text = stand_in_of(id, tried, leaf_room_);
    masks_all_ = masked_all;
  }
  if (stored.size() == leaf.stored.size()) {
    copy_short(stored, place_of(leaf.stored));
  } else {
    resizings.push_back({leaf.stored, std::move(stored)});
  }
  return true;
}

std::string_view DocumentMasker::stand_in_of(NodeId id, std::string_view text, Buffer& room) {
  const Node& leaf = decoder_.document()[id];
  const std::string_view masked = room.assign(text);
  // A string that is text in its format must stay so.
  const bool is_binary = leaf.kind != Node::Kind::text && !leaf.is_number() && StringMasker::is_binary(text);
  outcome_.has_unknown_format |= is_binary && leaf.role == Node::Role::data;
  if (leaf.role == Node::Role::name || (only_ == nullptr && is_exception_[id])) {
    strings_.mask_on_request(text, room.data());
  } else if (!masks_all_ && !is_exception_[id]) {
    mask_private_values(text, is_binary, room.data());
    if (leaf.kind == Node::Kind::text && only_->has_whole(text)) strings_.mask_text(text, room.data());
  } else if (leaf.is_number()) {
    strings_.mask_words(text, room.data());
  } else if (is_binary) {
    strings_.mask_binary(text, room.data());
  } else {
    strings_.mask_text(text, room.data());
  }
  return masked;
}

}  // namespace rdbkit
