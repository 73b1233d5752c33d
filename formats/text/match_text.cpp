#include "formats/text/match_text.hpp"

#include "lib/base/display.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {
namespace {

std::string place_text(const StringPlace& place, bool is_deleted) {
  const std::string_view entry = is_deleted ? "deleted entry" : "entry";
  using enum StringPlace::Role;
  constexpr std::size_t longest_field = 40;
  switch (place.role) {
    case string: return "the string";
    case item: return fmt::format("item {}", place.index);
    case member: return "a member";
    case field: return "the name of a field";
    case field_value: return "field " + quoted_element(place.field, longest_field);
    case slot: return fmt::format("slot {}", place.index);
    case entry_field: return fmt::format("the name of a field of {} {}", entry, id_text(place.entry));
    case entry_value:
      return fmt::format("field {} of {} {}", quoted_element(place.field, longest_field), entry,
                         id_text(place.entry));
    case group: return "the name of a group";
    case consumer: return "the name of a consumer";
    case producer: return "the name of a producer";
    case request: return "the request for entry " + id_text(place.entry);
    case module_item: return fmt::format("module item {}", place.index);
    case module_part: return printable(place.field.bytes(), 2 * longest_field);
    case metadata: break;
  }
  return "the key's metadata";
}

// The formats of the layers around a node, the outermost first.
std::string chain_around(const Document& document, NodeId node) {
  const auto gave_node = [&](const Layer& layer) { return layer.begin <= node && node < layer.end; };
  const auto layer = std::ranges::find_if(document.layers(), gave_node);
  if (layer == document.layers().end()) return "";
  const std::string outer = chain_around(document, layer->source);
  return fmt::format("{}{}{}", outer, outer.empty() ? "" : "+", layer->format->name);
}

bool is_or_holds(const Document& document, const Node& outer, const Node& wanted) {
  const Node* node = &outer;
  while (node != &wanted && node->is_encoded()) node = &document[document.target_of(node->first)];
  return node == &wanted;
}

// Whether `from` leads to the node. If so, its way there is put in front of `path`. A map's key has its member's path.
bool find_path(const Document& document, const Node& from, const Node& wanted, std::string& path) {
  if (is_or_holds(document, from, wanted)) return true;
  const Node& parent = document.contents_of(from);
  const Node* key = nullptr;
  std::size_t index = 0;
  for (const Node& child : document.children_of(parent)) {
    if (parent.has_members() && index % 2 == 0) key = &child;
    if (find_path(document, child, wanted, path)) {
      std::string step = key == nullptr ? fmt::format("[{}]", index) : "";
      if (key != nullptr) append_path_member(step, member_name(document, *key));
      path.insert(0, step);
      return true;
    }
    ++index;
  }
  return false;
}

// ", inside zlib+pickle at $.user.email"
std::string inner_place_text(const ValueSearch::Match& match) {
  if (match.is_in_base64) return ", inside base64";
  constexpr std::size_t longest_path = 200;
  if (match.document == nullptr) return "";
  const Document& document = *match.document;
  const std::string chain = chain_around(document, match.node);
  std::string text = ", inside " + (chain.empty() ? "what could be decoded" : chain);
  std::string path;
  if (match.can_be_walked) find_path(document, document[Document::top], document[match.node], path);
  return path.empty() ? text : fmt::format("{} at ${}", text, printable(path, longest_path));
}

}  // namespace

MatchText::MatchText(const ValueQuery& query, bool full, const Palette& colours)
    : search_(query, [this](const ValueSearch::Match& match) { add(match); }),
      max_shown_(full ? UINT64_MAX : 3),
      colours_(colours) {}

void MatchText::find(const Record& key, RecordReader& reader) { search_.matches(key, reader); }

void MatchText::add(const ValueSearch::Match& match) {
  constexpr std::size_t shown_before = 24;
  constexpr std::size_t shown_in_all = 88;
  if (++count_ > max_shown_) return;
  std::size_t start = match.offset - std::min(match.offset, shown_before);
  while (start > 0 && start < match.offset && (match.text[start] & 0xC0) == 0x80) ++start;  // Into a character.
  lines_.out().write(fmt::format("    {} in {}{}, at byte {}: {}{}\n", colours_.paint(colours_.yellow, "match"),
                                 place_text(match.place, match.is_deleted), inner_place_text(match), match.offset,
                                 start > 0 ? "..." : "", in_quotes(match.text.substr(start), shown_in_all)));
}

void MatchText::write_to(Output& out) {
  lines_.copy_to(out);
  if (count_ > max_shown_) out.write(fmt::format("    ... and {} more; --full shows them\n", count_ - max_shown_));
  lines_.clear();
  count_ = 0;
}

}  // namespace rdbkit
