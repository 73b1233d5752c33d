// Strings, collections, arrays and module data.
#include "lib/snapshot/decode/layout_decoder.hpp"

#include <cmath>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/encoding/intset.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/ziplist.hpp"
#include "lib/encoding/zipmap.hpp"

namespace rdbkit {

bool LayoutDecoder::has_parts(Layout layout) {
  const ValueType& type = value_type(layout);
  return type.encoding == Encoding::linkedlist || type.encoding == Encoding::quicklist ||
         type.encoding == Encoding::skiplist || type.encoding == Encoding::stream || layout == Layout::set ||
         layout == Layout::hash;
}

void LayoutDecoder::read(Layout layout, ValueVisitor& visitor) {
  visitor_ = &visitor;
  element_offset_ = fields_.input.offset();
  if (layout == Layout::string) return read_string();
  const ValueType& type = value_type(layout);
  switch (layout) {
    case Layout::string: return;
    case Layout::list:
    case Layout::set: return read_plain_items(type.type);
    case Layout::zset_text_scores:
    case Layout::zset: return read_plain_zset(layout);
    case Layout::hash: return read_plain_hash();
    case Layout::hash_expiring_rc:
    case Layout::hash_expiring:
    case Layout::hash_expiring_valkey: return read_expiring_hash(layout);
    case Layout::module_untagged:
      fail_at(element_offset_, ErrorCode::opaque_module,
              "this module value has the untagged form of Redis 4.0 release candidates, which only its module can "
              "read; load the file into Redis 4.0 to 7.0 with the module and save it again");
    case Layout::module: return read_module_items(visitor);
    case Layout::hash_zipmap: return read_zipmap();
    case Layout::set_intset: return read_intset();
    case Layout::list_ziplist:
    case Layout::set_listpack: return read_packed_items(type.encoding, type.type);
    case Layout::zset_ziplist:
    case Layout::zset_listpack: return read_packed_zset(type.encoding);
    case Layout::hash_ziplist:
    case Layout::hash_listpack: return read_packed_hash(type.encoding, false);
    case Layout::hash_listpack_expiring:
      fields_.time("earliest field expiry");  // Servers write it stale, and do not read it.
      [[fallthrough]];
    case Layout::hash_listpack_expiring_rc: return read_packed_hash(type.encoding, true);
    case Layout::quicklist_ziplists:
    case Layout::quicklist_listpacks: return read_quicklist(layout);
    case Layout::stream_1:
    case Layout::stream_2:
    case Layout::stream_3:
    case Layout::stream_4:
    case Layout::stream_5: return read_stream(layout);
    case Layout::array: return read_array();
    case Layout::hash_own_template_listpack:
    case Layout::hash_template_listpack:
    case Layout::hash_own_template:
    case Layout::hash_template: return read_template_hash(layout);
    case Layout::bitmap: return read_bitmap();
    case Layout::set_listpack_expiring: return read_packed_expiring_set();
    case Layout::set_expiring: return read_expiring_set();
    case Layout::dragonfly_hash:
    case Layout::dragonfly_set: return read_dragonfly_members(type.type);
    default: return read_as_module_items(layout);
  }
}

void LayoutDecoder::read_string() {
  const char* const field = "string value";
  if (fields_.skimming()) return fields_.skip_string(field);
  const FieldReader::Stored stored = fields_.stored(field);
  if (stored.unpacked_size && fields_.tracer == nullptr &&
      (copying || (fields_.observer != nullptr &&
                   !fields_.observer->needs_string_that_opens_with(lzf_opening(stored.contents.bytes()))))) {
    fields_.check_without_unpacking(stored);
    if (fields_.observer != nullptr && !fields_.skimming())
      fields_.observer->on_unneeded_string(*stored.unpacked_size);
    return;
  }
  const Element value = fields_.unpack(stored, first_);
  if (auto* to = visitor()) to->on_string(value);
}

// count, count x string
void LayoutDecoder::read_plain_items(Type type) {
  const bool list = type == Type::list;
  repeat_within_extent(list ? "item count" : "member count", [&] {
    const Element item = fields_.element(first_, list ? "list item" : "set member");
    if (auto* to = visitor()) {
      if (list) {
        to->on_list_item(item);
      } else {
        to->on_set_member(item);
      }
    }
    return true;
  });
}

// count, count x { member, score }
void LayoutDecoder::read_plain_zset(Layout layout) {
  repeat_within_extent("member count", [&] {
    const Element member = fields_.lasting_element(first_, "sorted set member");
    const double score = layout == Layout::zset ? fields_.binary_double("score") : fields_.text_double("score");
    if (visitor() != nullptr) check(load_rule::score(member, score));
    if (auto* to = visitor()) to->on_zset_member(member, score);
    return true;
  });
}

// count, count x { field, value }
void LayoutDecoder::read_plain_hash() {
  repeat_within_extent("field count", [&] {
    const Element field = fields_.lasting_element(first_, "hash field");
    const Element value = fields_.element(second_, "hash value");
    if (auto* to = visitor()) to->on_hash_field(field, value, std::nullopt);
    return true;
  });
}

// Redis       earliest:i64, count, count x { t, field, value }   t is 0 for none, else expiry - earliest + 1
// Redis rc    count, count x { t, field, value }                 t is 0 for none, else the expiry
// Valkey      count, count x { field, value, expiry:i64 }        -1 for none
void LayoutDecoder::read_expiring_hash(Layout layout) {
  const UnixMs earliest = layout == Layout::hash_expiring ? read_earliest_expiry() : 1;
  const bool relative = layout == Layout::hash_expiring || layout == Layout::hash_expiring_rc;
  repeat_within_extent("field count", [&] {
    std::optional<UnixMs> expiry = relative ? read_relative_expiry(earliest) : std::nullopt;
    const Element field = fields_.lasting_element(first_, "hash field");
    Element value;
    if (layout == Layout::hash_expiring_valkey) {
      value = fields_.lasting_element(second_, "hash value");
      const UnixMs time = fields_.time("field expiry");
      if (time != -1) expiry = time;
      if (expiry) check(load_rule::element_expiry(*expiry));
    } else {
      value = fields_.element(second_, "hash value");
    }
    if (auto* to = visitor()) to->on_hash_field(field, value, expiry);
    return true;
  });
}

void LayoutDecoder::visit_set_member(Element member, std::optional<UnixMs> expiry) {
  if (visitor() == nullptr) return;
  if (expiry) visitor_->on_member_expiry(*expiry);
  visitor_->on_set_member(member);
}

UnixMs LayoutDecoder::read_earliest_expiry() {
  const UnixMs earliest = fields_.time("earliest field expiry");
  if (earliest < 0 || earliest > latest_field_expiry + 1) {
    fault(ErrorCode::bad_expiry, fmt::format("the earliest field expiry, {}, does not fit 48 bits", earliest));
  }
  return earliest;
}

std::optional<UnixMs> LayoutDecoder::read_relative_expiry(UnixMs first) {
  const std::uint64_t stored = fields_.length("field expiry");
  if (stored == 0 || fields_.skimming()) return std::nullopt;
  if (stored > static_cast<std::uint64_t>(latest_field_expiry + 1 - first)) {
    fault(ErrorCode::bad_expiry, "a field expiry does not fit 48 bits");
    return std::nullopt;
  }
  return first + static_cast<UnixMs>(stored) - 1;
}

// count, 0 or { 1, last insert position }, count x { index, tag, value }
void LayoutDecoder::read_array() {
  std::uint64_t count = fields_.length("slot count");
  check(load_rule::array_size(count));
  const std::uint64_t flag_offset = fields_.input.offset();
  const std::uint64_t has_position = fields_.length("insert position flag");
  if (has_position > 1) fail_at(flag_offset, ErrorCode::bad_array, "the insert position flag is {}", has_position);
  if (has_position == 1) {
    const std::uint64_t position = fields_.length("insert position");
    if (auto* to = visitor()) to->on_array_insert_position(position);
  }
  for (; count > 0; --count) {
    element_offset_ = fields_.input.offset();
    const std::uint64_t index = fields_.true_length("array index");
    check(load_rule::array_index(index));
    const Element value = read_array_value();
    if (auto* to = visitor()) to->on_array_slot(index, value);
  }
}

// tag 0: string   1: i64   2: f64   3: string of up to 7 bytes. Each stands for a string.
Element LayoutDecoder::read_array_value() {
  const std::uint64_t tag_offset = fields_.input.offset();
  const std::uint64_t tag = fields_.length("array value tag");
  if (tag > 3) fail_at(tag_offset, ErrorCode::bad_array, "{} is no array value tag", tag);
  if (tag == 1) return Element(fields_.number<std::int64_t>("array integer"));
  if (tag == 2) {
    // The server needs the two lowest bits of the word for itself.
    const auto bits = std::bit_cast<std::uint64_t>(fields_.binary_double("array number")) & ~std::uint64_t{3};
    DoubleText digits;
    std::string text(server_score_text(std::bit_cast<double>(bits), ScoreStyle::grisu2, digits));
    if (text.find_first_of(".en") == std::string::npos) text += ".0";
    return first_.assign(text);
  }
  const Element value = fields_.element(first_, "array value");
  if (tag == 3 && visitor() != nullptr && text_size(value) > 7) {
    fault(ErrorCode::bad_array,
          fmt::format("a short array value has {} bytes, and 7 is the most", text_size(value)));
  }
  return value;
}

// { tag, item } ... 0      tag 1, 2: length   3: f32   4: f64   5: string
void LayoutDecoder::read_module_items(ValueVisitor& visitor) {
  visitor_ = &visitor;
  while (true) {
    element_offset_ = fields_.input.offset();
    const std::uint64_t tag = fields_.length("module item tag");
    if (tag == 0) return;
    if (tag > 5) fail_at(element_offset_, ErrorCode::bad_module, "{} is no module item tag", tag);
    ModuleItem item{.kind = static_cast<ModuleItem::Kind>(tag)};
    switch (item.kind) {
      case ModuleItem::Kind::signed_integer:
      case ModuleItem::Kind::unsigned_integer: item.bits = fields_.length("module integer"); break;
      case ModuleItem::Kind::float32: item.bits = fields_.number<std::uint32_t>("module float bits"); break;
      case ModuleItem::Kind::float64: item.bits = fields_.number<std::uint64_t>("module double bits"); break;
      case ModuleItem::Kind::string:
        item.text = FieldReader::as_text(fields_.element(first_, "module string"), first_);
        break;
    }
    if (!fields_.skimming()) visitor.on_module_item(item);
  }
}

// The collections that are stored as ziplists, listpacks, intsets and zipmaps.

namespace {

// The entry that must follow, since `owner` needs its `part`.
template <typename View>
[[gnu::always_inline]] inline Element partner(View& view, Element owner, const char* part) {
  Element element;
  if (!view.next(element)) [[unlikely]] {
    const ErrorCode code = std::is_same_v<View, ZiplistView> ? ErrorCode::bad_ziplist : ErrorCode::bad_listpack;
    fail_at(view.position(), code, "the entries end before the {} of {}", part, quoted_element(owner));
  }
  return element;
}

double score_of(Element score, Element member, std::size_t position) {
  if (score.is_integer()) return static_cast<double>(score.integer());
  // As parse_double(), whose optional would stall the CPU for each member.
  if (const double usual = parse_short_decimal(score.bytes()); usual >= 0) return usual;
  const std::optional<double> value = parse_any_double(score.bytes());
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
void LayoutDecoder::read_packed(Encoding encoding, Walk walk) {
  if (encoding == Encoding::listpack) return read_listpack("listpack", walk);
  read_blob(encoding, "ziplist", [&](std::string_view bytes) {
    ZiplistView view(bytes, fields_.tolerance);
    walk(view);
    report_forms(view);
  });
}

std::uint64_t LayoutDecoder::file_offset_of(std::size_t position_in_blob) const {
  return blob_.offset + (blob_.compressed ? 0 : position_in_blob);
}

void LayoutDecoder::report_forms(const PackedFrame& view) const {
  if (const auto position = view.first_wide_entry()) {
    fields_.note_oddity(ErrorCode::wide_form, file_offset_of(*position),
                        "a packed entry takes more bytes than it needs");
  }
}

void LayoutDecoder::report_backlens(const ListpackView& view) const {
  report_forms(view);
  for (const BacklenForm form : {BacklenForm::wide, BacklenForm::compact}) {
    if (const auto position = view.first_backlen_in(form)) {
      fields_.observer->on_ambiguous_backlen(form, file_offset_of(*position));
    }
  }
}

void LayoutDecoder::read_packed_items(Encoding encoding, Type type) {
  read_packed(encoding, [&](auto& view) {
    for (Element item; view.next(item);) {
      if (type == Type::list) {
        visitor_->on_list_item(item);
      } else {
        visitor_->on_set_member(item);
      }
    }
  });
}

// member, score, member, score ...
void LayoutDecoder::read_packed_zset(Encoding encoding) {
  read_packed(encoding, [&](auto& view) {
    for (Element member; view.next(member);) {
      const std::size_t position = view.position();
      visitor_->on_zset_member(member, score_of(partner(view, member, "score"), member, position));
    }
  });
}

// field, value, [expiry or 0], field ...
void LayoutDecoder::read_packed_hash(Encoding encoding, bool with_expiry) {
  read_packed(encoding, [&](auto& view) {
    for (Element field; view.next(field);) {
      const Element value = partner(view, field, "value");
      const std::size_t position = view.position();
      if (with_expiry) {
        visitor_->on_hash_field(field, value, expiry_of(partner(view, field, "expiry"), field, position));
      } else {
        visitor_->on_hash_field(field, value, std::nullopt);
      }
    }
  });
}

// earliest:i64, listpack of member, expiry or 0, member ...
void LayoutDecoder::read_packed_expiring_set() {
  fields_.time("earliest member expiry");
  read_listpack("listpack", [&](ListpackView& view) {
    for (Element member; view.next(member);) {
      const std::size_t position = view.position();
      visit_set_member(member, expiry_of(partner(view, member, "expiry"), member, position));
    }
  });
}

void LayoutDecoder::read_intset() {
  read_blob(Encoding::intset, "intset", [&](std::string_view bytes) {
    const IntsetView view(bytes, fields_.tolerance);
    for (std::size_t index = 0; index < view.size(); ++index) visitor_->on_set_member(Element(view[index]));
  });
}

void LayoutDecoder::read_zipmap() {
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
void LayoutDecoder::read_quicklist(Layout layout) {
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
bool LayoutDecoder::read_quicklist_node(Encoding encoding) {
  bool has_items = false;
  read_packed(encoding, [&](auto& view) {
    for (Element item; view.next(item);) visitor_->on_list_item(item);
    has_items = view.entries_seen() > 0;
    if (!has_items) fields_.note_oddity(ErrorCode::empty_node, element_offset_, "a list node has no items");
  });
  return has_items;
}

}  // namespace rdbkit
