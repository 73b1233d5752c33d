#include "lib/analysis/schema/shape_survey.hpp"

#include <algorithm>

#include "lib/values/document_json.hpp"

namespace rdbkit {

const Node* map_for_row(const Document& document) {
  const Node& root = document.root();
  if (root.kind != Node::Kind::object) return root.kind == Node::Kind::map ? &root : nullptr;
  const Node* state = nullptr;
  unsigned parts = 0;
  document.for_each_member(root, [&](const Node& part, const Node& value) {
    ++parts;
    if (part.text == "state" && document.contents_of(value).kind == Node::Kind::map)
      state = &document.contents_of(value);
  });
  return parts == 1 ? state : nullptr;
}

KeyShape ShapeSurvey::shape_of(const Record& key, RecordReader& reader) {
  shape_ = {.type = key.type, .is_like_row = key.type == Type::hash};
  hash_fields_ = 0;
  documents_.start(key);
  reader.preview_value(*this);
  shape_.formats.finish();
  shape_.fields.finish();
  return std::move(shape_);
}

void ShapeSurvey::on_stream_entry(StreamId /*id*/, std::span<const Element> fields) {
  for (std::size_t name = 0; name + 1 < fields.size(); name += 2) add_field(fields[name], fields[name + 1]);
}

void ShapeSurvey::on_module_item(const ModuleItem& item) {
  const std::optional<std::string> json = documents_.document_in(item);
  if (!json || !note(decoder_.decode_json(*json))) return;
  add_members(decoder_.document().root());
  shape_.is_like_row = map_for_row(decoder_.document()) != nullptr;
}

bool ShapeSurvey::note(ValueDecoder::Outcome outcome) {
  if (outcome == ValueDecoder::Outcome::failed) {
    std::string problem = decoder_.problem();
    if (std::ranges::count(shape_.problems, problem) == 0) shape_.problems.push_back(std::move(problem));
  }
  if (outcome != ValueDecoder::Outcome::decoded) return false;
  chains_.clear();
  decoder_.document().add_chains(chains_);
  for (const std::string& chain : chains_) shape_.formats.add(chain);
  return true;
}

bool ShapeSurvey::add_document(Element value) {
  const bool is_document = decode(value);
  if (is_document) add_members(decoder_.document().root());
  return is_document;
}

void ShapeSurvey::add_field(Element name, Element value) {
  Element::Digits digits;
  const Node* root = decode(value) ? &decoder_.document().root() : nullptr;
  const ValueKinds kinds = root != nullptr
                               ? ValueKinds(root->kind, root->text, Exactness::of_number)
                               : ValueKinds(plain_kind_of(value), value.text(digits), Exactness::of_text);
  shape_.fields.add(name.text(digits), kinds);
}

void ShapeSurvey::add_members(const Node& node) {
  if (!node.has_members()) return;
  const Document& document = decoder_.document();
  document.for_each_member(node, [&](const Node& key, const Node& stored) {
    const Node& value = document.contents_of(stored);
    if (node.kind == Node::Kind::map)
      return shape_.fields.add(member_name(document, key), {value.kind, value.text, Exactness::of_number});
    // Python keeps the attributes of a class with __slots__ as the second of two maps.
    if (key.text == "state" && value.kind == Node::Kind::tuple) {
      for (const Node& part : document.children_of(value)) add_members(document.contents_of(part));
    }
    add_members(value);
  });
}

}  // namespace rdbkit
