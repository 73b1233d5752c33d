// The collections that are stored as ziplists, listpacks, intsets and zipmaps.
#include <cmath>

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "encoding/intset.hpp"
#include "encoding/ziplist.hpp"
#include "encoding/zipmap.hpp"
#include "snapshot/decode/value_decoder.hpp"

namespace rdbkit {
namespace {

// The entry that must follow, since `owner` needs its `part`.
template <typename View>
Element partner(View& view, Element owner, const char* part) {
  Element element;
  if (!view.next(element)) [[unlikely]] {
    const ErrorCode code = std::is_same_v<View, ZiplistView> ? ErrorCode::bad_ziplist : ErrorCode::bad_listpack;
    fail_at(view.position(), code, "the entries end before the {} of {}", part, quoted_element(owner));
  }
  return element;
}

double score_of(Element score, Element member, std::size_t position) {
  if (score.is_integer()) return static_cast<double>(score.integer());
  const std::optional<double> value = parse_double(score.bytes());
  if (!value || std::isnan(*value)) [[unlikely]] {
    fail_at(position, ErrorCode::bad_score, "the score of {} is {}, which is not a number", quoted_element(member),
            quoted_element(score));
  }
  return *value;
}

std::optional<UnixMs> expiry_of(Element expiry, Element field, std::size_t position) {
  if (!expiry.is_integer() || expiry.integer() < 0 || expiry.integer() > latest_field_expiry) {
    fail_at(position, ErrorCode::bad_expiry, "the expiry of {} is {}, not an integer of 48 bits",
            quoted_element(field), quoted_element(expiry));
  }
  return expiry.integer() == 0 ? std::nullopt : std::optional(expiry.integer());
}

}  // namespace

template <typename Walk>
void ValueDecoder::read_packed(Encoding encoding, Walk walk) {
  if (encoding == Encoding::listpack) return read_listpack("listpack", walk);
  read_blob(encoding, "ziplist", [&](std::string_view bytes) {
    ZiplistView view(bytes, fields_.tolerance);
    walk(view);
    report_forms(view);
  });
}

std::uint64_t ValueDecoder::file_offset_of(std::size_t position_in_blob) const {
  return blob_.offset + (blob_.compressed ? 0 : position_in_blob);
}

void ValueDecoder::report_forms(const PackedFrame& view) const {
  if (const auto position = view.first_wide_entry()) {
    fields_.note_oddity(ErrorCode::wide_form, file_offset_of(*position),
                        "a packed entry takes more bytes than it needs");
  }
}

void ValueDecoder::report_backlens(const ListpackView& view) const {
  report_forms(view);
  for (const BacklenForm form : {BacklenForm::wide, BacklenForm::compact}) {
    if (const auto position = view.first_backlen_in(form)) {
      fields_.observer->on_ambiguous_backlen(form, file_offset_of(*position));
    }
  }
}

void ValueDecoder::read_packed_items(Encoding encoding, Type type) {
  read_packed(encoding, [&](auto& view) {
    for (Element item; view.next(item);)
      type == Type::list ? visitor_->on_list_item(item) : visitor_->on_set_member(item);
  });
}

// member, score, member, score ...
void ValueDecoder::read_packed_zset(Encoding encoding) {
  read_packed(encoding, [&](auto& view) {
    for (Element member; view.next(member);) {
      const std::size_t position = view.position();
      visitor_->on_zset_member(member, score_of(partner(view, member, "score"), member, position));
    }
  });
}

// field, value, [expiry or 0], field ...
void ValueDecoder::read_packed_hash(Encoding encoding, bool with_expiry) {
  read_packed(encoding, [&](auto& view) {
    for (Element field; view.next(field);) {
      const Element value = partner(view, field, "value");
      const std::size_t position = view.position();
      visitor_->on_hash_field(
          field, value, with_expiry ? expiry_of(partner(view, field, "expiry"), field, position) : std::nullopt);
    }
  });
}

// earliest:i64, listpack of member, expiry or 0, member ...
void ValueDecoder::read_packed_expiring_set() {
  fields_.time("earliest member expiry");
  read_listpack("listpack", [&](ListpackView& view) {
    for (Element member; view.next(member);) {
      const std::size_t position = view.position();
      visit_set_member(member, expiry_of(partner(view, member, "expiry"), member, position));
    }
  });
}

void ValueDecoder::read_intset() {
  read_blob(Encoding::intset, "intset", [&](std::string_view bytes) {
    const IntsetView view(bytes, fields_.tolerance);
    for (std::size_t index = 0; index < view.size(); ++index) visitor_->on_set_member(Element(view[index]));
  });
}

void ValueDecoder::read_zipmap() {
  read_blob(Encoding::zipmap, "zipmap", [&](std::string_view bytes) {
    ZipmapView view(bytes, fields_.tolerance);
    for (ZipmapPair pair; view.next(pair);) visitor_->on_hash_field(pair.field, pair.value, std::nullopt);
    if (const auto position = view.first_obsolete_form()) {
      fields_.note_oddity(ErrorCode::obsolete_form, file_offset_of(*position),
                          "the zipmap has a count or size in a form that newer servers refuse");
    }
  });
}

// version 1   nodes, nodes x ziplist
// version 2   nodes, nodes x { 1, one item | 2, listpack }
void ValueDecoder::read_quicklist(Layout layout) {
  repeat_within_extent("quicklist node count", [&] {
    if (layout == Layout::quicklist_ziplists) return read_quicklist_node(Encoding::ziplist);
    const std::uint64_t kind = fields_.length("quicklist node kind");
    if (kind == quicklist_packed_node) return read_quicklist_node(Encoding::listpack);
    if (kind != quicklist_plain_node) {
      fault(ErrorCode::bad_quicklist,
            fmt::format("a quicklist node is of kind {}, not 1 (plain) or 2 (packed)", kind));
    }
    const Element item = fields_.element(first_, "plain quicklist node");
    if (visitor() != nullptr && text_size(item) == 0)
      fault(ErrorCode::bad_quicklist, "a plain quicklist node is empty");
    if (fields_.observer != nullptr) fields_.observer->on_block(text_size(item));
    if (auto* to = visitor()) to->on_list_item(item);
    return true;
  });
}

// True if the node is seen to have an item.
bool ValueDecoder::read_quicklist_node(Encoding encoding) {
  bool has_items = false;
  read_packed(encoding, [&](auto& view) {
    for (Element item; view.next(item);) visitor_->on_list_item(item);
    has_items = view.entries_seen() > 0;
    if (!has_items) fields_.note_oddity(ErrorCode::empty_node, element_offset_, "a list node has no items");
  });
  return has_items;
}

}  // namespace rdbkit
