#include "lib/reshape/find/mention_reader.hpp"

#include "lib/reshape/find/record_hash.hpp"

namespace rdbkit {

bool MentionReader::read(const Record& key, RecordReader& reader) {
  is_whole_ = true;
  is_map_ = key.type == Type::hash && !is_record_hash(key, reader);
  documents_.start(key);
  start_key(key);
  reader.read_value(*this);
  return is_whole_;
}

void MentionReader::on_text(Element element, const StringPlace& place) {
  Element::Digits digits;
  Element::Digits label_digits;
  Mention mention{element.text(digits)};
  switch (place.role) {
    case Role::string: mention.place = Mention::Place::whole_value; break;
    case Role::item:
    case Role::member:
    case Role::slot: mention.place = Mention::Place::member; break;
    case Role::field:
      if (!is_map_) return rules_.follow_if_distinctive(mention.text);
      mention.place = Mention::Place::member;
      break;
    case Role::field_value:
    case Role::entry_value:
      if (!is_map_) mention.label = place.field.text(label_digits);
      break;
    case Role::module_item:
      if (const auto json = documents_.document_in({.kind = ModuleItem::Kind::string, .text = mention.text}))
        return read_document(decoder_.decode_json(*json), {.place = Mention::Place::whole_value});
      return rules_.follow_if_distinctive(mention.text);
    default: return rules_.follow_if_distinctive(mention.text);
  }
  rules_.follow(mention);
  read_document(decoder_.read_leaves(mention.text), mention);
}

// The nodes may lead in circles, so they are taken in their order, and not from the root down.
void MentionReader::read_document(ValueDecoder::Outcome outcome, const Mention& outer) {
  if (outcome == ValueDecoder::Outcome::plain) return;
  is_whole_ &= outcome == ValueDecoder::Outcome::decoded;
  const Document& document = decoder_.document();
  visited_.assign(document.nodes().size(), false);
  visit(document[Document::top]);
  read_node(document.root(), outer);
  for (const Node& node : document.nodes()) {
    if (!node.has_members()) continue;
    document.for_each_member(node, [&](const Node& key, const Node& value) {
      read_node(document.contents_of(value), {.label = key.is_leaf() ? key.text : ""});
      if (key.is_string() && visit(key)) rules_.follow_if_distinctive(key.text);
    });
  }
  for (const Node& node : document.nodes()) {
    if (visit(node)) read_leaf(node, {});
  }
}

// A leaf, or the leaves of a list.
void MentionReader::read_node(const Node& node, Mention mention) {
  if (node.is_leaf()) {
    visit(node);
    return read_leaf(node, mention);
  }
  if (node.has_members() || !visit(node)) return;
  mention.place = Mention::Place::member;
  for (const Node& child : decoder_.document().children_of(node)) {
    if (child.is_leaf() && visit(child)) read_leaf(child, mention);
  }
}

void MentionReader::read_leaf(const Node& node, Mention mention) {
  using enum Node::Kind;
  const bool can_name = node.is_string() || node.kind == integer || node.kind == uuid || node.kind == symbol;
  if (!can_name || node.role != Node::Role::data) return;
  mention.text = node.text;
  rules_.follow(mention);
}

// Returns whether it is the first time.
bool MentionReader::visit(const Node& node) {
  const auto id = static_cast<std::size_t>(&node - decoder_.document().nodes().data());
  const bool is_first = !visited_[id];
  visited_[id] = true;
  return is_first;
}

}  // namespace rdbkit
