#include "lib/reshape/find/value_search.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// The text of an object is its class.
bool says_something(const Node& node) {
  const bool is_of_application = node.role == Node::Role::data || node.role == Node::Role::name;
  return is_of_application && (node.is_leaf() || node.kind == Node::Kind::object);
}

}  // namespace

ValueSearch::ValueSearch(const ValueQuery& query, OnMatch on_match)
    : losses_(query.losses),
      warnings_(*query.warnings),
      on_match_(std::move(on_match)),
      needles_(query.value, query.value_regex) {}

bool ValueSearch::matches(const Record& key, RecordReader& reader) {
  is_in_deleted_entry_ = has_match_ = has_deleted_match_ = is_done_ = false;
  if (!problems_.empty()) problems_.clear();
  if (key.type == Type::module) documents_.start(key);

  const ScopedObserver observing(key.type == Type::stream ? reader.stored_value() : nullptr, *this);
  start_key(key);
  if (module_.start(key)) search_module_parts(reader);
  if (!has_match_) reader.preview_value(*this);

  if (!has_match_ && !on_match_) report(reader);
  return has_match_ || has_deleted_match_;
}

void ValueSearch::report(const RecordReader& reader) const {
  if (has_deleted_match_) {
    constexpr std::size_t max_keys_named = 5;
    const Place place = reader.place();
    return warnings_.add({"the only match is in a deleted stream entry, whose bytes the file still holds",
                          "`rdbkit dump` shows it", max_keys_named},
                         in_quotes(place.key.value_or("")), place.offset.value_or(0));
  }
  if (losses_ == nullptr) return;
  for (const std::string& problem : problems_) {
    losses_->add_for_key({LossKind::unsearched_values, reader.place(),
                          "a value cannot be searched to its end, since " + problem,
                          "`rdbkit dump --raw --full` shows its bytes"});
  }
}

void ValueSearch::on_deleted_stream_entry(StreamId id, std::span<const Element> fields) {
  is_in_deleted_entry_ = true;
  on_stream_entry(id, fields);
  is_in_deleted_entry_ = false;
}

void ValueSearch::search_integer(Element integer, const StringPlace& place) {
  Element::Digits digits;
  const std::string_view text = integer.text(digits);
  if (needles_.are_in(text)) search_bytes(text, place);
}

void ValueSearch::search_module_item(std::string_view bytes, const StringPlace& place) {
  const std::optional<std::string> json = place.index == 0 ? documents_.document_in({.text = bytes}) : std::nullopt;
  if (!json) return search_with_formats(bytes, place);
  if (!on_match_ && search_bytes(*json, place)) return;
  if (search_document(decoder_.decode_json(*json), place)) return;
  if (on_match_ && search_bytes(*json, place)) return;
  search_bytes(bytes, place);
}

// Only the leaves count, and not the names that we give them.
void ValueSearch::search_module_parts(RecordReader& reader) {
  reader.preview_value(module_);
  if (!module_.is_sound()) return;
  module_.for_each_part(ModuleView::shown, [&](std::string_view list, const ModuleRow& part) {
    if (is_done_ || !(needles_.may_match_part_alone() || needles_.are_in(part.json) || may_hide_text(part.json)))
      return;
    if (decoder_.decode_json(part.json) != Outcome::decoded) return;
    const Document& document = decoder_.document();
    if (const std::string_view text = matching_leaf_of(document, document.root(), true); text.data() != nullptr) {
      const std::string path = path_of(list, part);
      note({{.role = Role::module_part, .field = path}, false, text, needles_.find_in(text)});
    }
  });
}

// Null if there is none.
std::string_view ValueSearch::matching_leaf_of(const Document& document, const Node& node,
                                               bool has_our_names) const {
  if (node.is_encoded()) {
    const std::string_view inner = matching_leaf_of(document, document.contents_of(node), false);
    if (inner.data() != nullptr) return inner;
  }
  if (node.is_leaf())
    return node.kind != Node::Kind::null && needles_.are_in(node.text) ? node.text : std::string_view();
  bool is_name = false;
  for (const Node& child : document.children_of(node)) {
    is_name = node.has_members() && !is_name;
    const std::string_view text =
        is_name && has_our_names ? std::string_view() : matching_leaf_of(document, child, has_our_names);
    if (text.data() != nullptr) return text;
  }
  return {};
}

// The stored bytes are the quickest to look at, but a leaf says more about where a match is.
void ValueSearch::search_with_formats(std::string_view bytes, const StringPlace& place) {
  if (on_match_) {
    if (search_document(decoder_.decode(bytes), place) || search_bytes(bytes, place)) return;
  } else {
    if (search_bytes(bytes, place)) return;
    const bool may_hide_match = needles_.may_match_part_alone() || may_hide_text(bytes);
    if (may_hide_match && search_document(decoder_.read_leaves(bytes), place)) return;
  }
  search_base64(bytes, place);
}

bool ValueSearch::search_base64(std::string_view text, const StringPlace& place) {
  const std::string_view bytes = base64_with_some_text(text, base64_room_);
  if (bytes.empty() || !needles_.are_in(bytes)) return false;
  note({.place = place,
        .is_deleted = is_in_deleted_entry_,
        .text = bytes,
        .offset = needles_.find_in(bytes),
        .is_in_base64 = true});
  return true;
}

bool ValueSearch::search_bytes(std::string_view bytes, const StringPlace& place) {
  const std::size_t offset = needles_.find_in(bytes);
  if (offset == Needles::none) return false;
  note({place, is_in_deleted_entry_, bytes, offset});
  return true;
}

bool ValueSearch::search_document(Outcome outcome, const StringPlace& place) {
  if (outcome == Outcome::plain) return false;
  const NodeId node = matching_node();
  if (node == no_node) {
    for (const Node& leaf : decoder_.document().nodes().subspan(Document::top + 1)) {
      if (leaf.is_string() && !leaf.is_encoded() && search_base64(leaf.text, place)) return true;
    }
    if (outcome == Outcome::failed && !decoder_.has_read_all()) problems_.insert(decoder_.problem());
    return false;
  }
  const Document& document = decoder_.document();
  const std::string_view text = document[node].text;
  note({place, is_in_deleted_entry_, text, needles_.find_in(text), &document, node, outcome == Outcome::decoded});
  return true;
}

// For a callback, a string that has a format gives way to a match in what it holds.
NodeId ValueSearch::matching_node() const {
  const std::span<const Node> nodes = decoder_.document().nodes();
  // Most leaves are a part of what has been searched as a whole.
  const bool skips_parts = !on_match_ && !needles_.may_match_part_alone();
  std::string_view searched = nodes[Document::top].text;
  NodeId encoded_match = no_node;
  for (NodeId id = Document::top + 1; id < nodes.size(); ++id) {
    const Node& node = nodes[id];
    if (!says_something(node)) continue;
    if (skips_parts && lies_within(node.text, searched)) continue;
    if (node.is_encoded()) searched = node.text;
    if (!needles_.are_in(node.text)) continue;
    if (!on_match_ || !node.is_encoded()) return id;
    encoded_match = id;
  }
  return encoded_match;
}

void ValueSearch::note(const Match& match) {
  (match.is_deleted ? has_deleted_match_ : has_match_) = true;
  if (on_match_) return on_match_(match);
  is_done_ = has_match_;
}

MakeKeyTest value_test(const ValueQuery& query) {
  return [query] {
    return [search = std::make_shared<ValueSearch>(query)](const Record& key, RecordReader& reader) {
      return search->matches(key, reader);
    };
  };
}

}  // namespace rdbkit
