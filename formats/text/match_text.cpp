#include "formats/text/match_text.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

std::string place_text(const StringPlace& place) {
  using enum StringPlace::Role;
  constexpr std::size_t longest_field = 40;
  switch (place.role) {
    case string: return "the string";
    case item: return fmt::format("item {}", place.index);
    case member: return "a member";
    case field: return "the name of a field";
    case field_value: return "field " + quoted_element(place.field, longest_field);
    case slot: return fmt::format("slot {}", place.index);
    case entry_field: return "the name of a field of entry " + id_text(place.entry);
    case entry_value:
      return fmt::format("field {} of entry {}", quoted_element(place.field, longest_field), id_text(place.entry));
    case group: return "the name of a group";
    case consumer: return "the name of a consumer";
    case producer: return "the name of a producer";
    case request: return "the request for entry " + id_text(place.entry);
    case module_item: return fmt::format("module item {}", place.index);
    case metadata: break;
  }
  return "the key's metadata";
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
                                 place_text(match.place),
                                 match.codec ? fmt::format(", inside {}", name_of(*match.codec)) : "", match.offset,
                                 start > 0 ? "..." : "", in_quotes(match.text.substr(start), shown_in_all)));
}

void MatchText::write_to(Output& out) {
  lines_.copy_to(out);
  if (count_ > max_shown_) out.write(fmt::format("    ... and {} more; --full shows them\n", count_ - max_shown_));
  lines_.clear();
  count_ = 0;
}

}  // namespace rdbkit
