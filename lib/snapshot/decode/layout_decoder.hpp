#pragma once

#include <rdbkit/value.hpp>

#include "lib/encoding/stream_node.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/decode/field_reader.hpp"
#include "lib/snapshot/decode/hash_templates.hpp"
#include "lib/snapshot/decode/pending_join.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

// Reads the value of a key, in any layout. Skipping a value is the same code, run while the field reader skims.
class LayoutDecoder {
 public:
  explicit LayoutDecoder(FieldReader& fields) : fields_(fields) {}

  void read(Layout layout, ValueVisitor& visitor);
  void read_module_items(ValueVisitor& visitor);
  HashTemplates::Names read_template_names(bool are_packed);

  // Where the element being visited starts, or the blob that holds it.
  std::uint64_t element_offset() const { return element_offset_; }

  // Whether the layout is a count and then that many items, elements or nodes, none of which depends on another.
  static bool has_parts(Layout layout);
  // How much of such a value the next read() takes.
  enum class Extent {
    whole,
    opening,  // The count, and the items up to the first element. It becomes `whole` if there is no more.
    items,    // `items_left` items.
    rest,     // Those, and what follows them.
  };
  Extent extent = Extent::whole;
  // Counts down as items are read. The one being read is among them.
  std::uint64_t items_left = 0;

  // Set while the input has a copy tap. Nobody is then looking at the contents.
  bool copying = false;
  BlobRewriter* rewriter = nullptr;
  const HashTemplates* templates = nullptr;

 private:
  // Calls read_one() as often as a count in the file says. The input runs out long before a wild count does.
  template <typename ReadOne>
  void repeat(const char* count_name, ReadOne read_one) {
    for (std::uint64_t count = fields_.length(count_name); count > 0; --count) {
      element_offset_ = fields_.input.offset();
      read_one();
    }
  }
  // The same for the items of a value that has parts. read_one() returns whether the item had an element.
  template <typename ReadOne>
  void repeat_within_extent(const char* count_name, ReadOne read_one) {
    if (extent == Extent::whole || extent == Extent::opening) items_left = fields_.length(count_name);
    while (items_left > 0) {
      element_offset_ = fields_.input.offset();
      const bool had_element = read_one();
      --items_left;
      if (extent == Extent::opening && had_element && !fields_.skimming()) [[unlikely]] {
        return;
      }
    }
    if (extent == Extent::opening) extent = Extent::whole;
  }
  // Null once a fault has been noted, so that nothing is visited after it.
  ValueVisitor* visitor() const { return fields_.skimming() ? nullptr : visitor_; }
  template <typename Walk>
  void read_blob(Encoding encoding, const char* field, Walk walk);
  template <typename Walk>
  void read_listpack(const char* field, Walk walk);
  template <typename Walk>
  void read_packed(Encoding encoding, Walk walk);
  void report_forms(const PackedFrame& view) const;
  void report_backlens(const ListpackView& view) const;
  std::uint64_t file_offset_of(std::size_t position_in_blob) const;
  void fault(ErrorCode code, const std::string& message) {
    fields_.note_fault(DamageError(code, message, element_offset_));
  }
  void check(const RuleResult& result) {
    if (result) [[unlikely]] {
      fault(result->code, result->message);
    }
  }

  // layout_decoder.cpp
  void read_string();
  void read_plain_items(Type type);
  void read_plain_zset(Layout layout);
  void read_plain_hash();
  void read_expiring_hash(Layout layout);
  void visit_set_member(Element member, std::optional<UnixMs> expiry);
  UnixMs read_earliest_expiry();
  std::optional<UnixMs> read_relative_expiry(UnixMs first);
  void read_array();
  Element read_array_value();

  void read_packed_items(Encoding encoding, Type type);
  void read_packed_zset(Encoding encoding);
  void read_packed_hash(Encoding encoding, bool with_expiry);
  void read_packed_expiring_set();
  void read_intset();
  void read_zipmap();
  void read_quicklist(Layout layout);
  bool read_quicklist_node(Encoding encoding);

  // newest_decoder.cpp
  const HashTemplates::Names& find_template(std::uint64_t id, std::uint64_t error_offset) const;
  void read_template_hash(Layout layout);
  void read_expiring_set();
  void read_bitmap();

  // dialect_decoder.cpp
  void read_as_module_items(Layout layout);
  void read_dragonfly_members(Type type);

  // stream_decoder.cpp
  void read_stream(Layout layout);
  bool read_stream_node();
  void read_stream_group(Layout layout);
  void read_stream_idempotency();

  FieldReader& fields_;
  ValueVisitor* visitor_ = nullptr;
  std::uint64_t element_offset_ = 0;
  Buffer first_;
  Buffer second_;
  Blob blob_;
  StreamNodeWalker node_;
  PendingJoin pending_;
};

// Reads a string and has walk(bytes) look into it. The string's end is known whatever it holds, so what the walk
// finds wrong is only a fault. Errors of the visitor, such as a full disk, pass through.
template <typename Walk>
void LayoutDecoder::read_blob(Encoding encoding, const char* field, Walk walk) {
  if (fields_.skimming()) return fields_.skip_string(field);
  const FieldReader::Stored stored = fields_.stored(field, false);
  element_offset_ = stored.offset;
  blob_.bytes = FieldReader::as_text(fields_.unpack(stored, first_), first_);
  blob_.compressed = stored.unpacked_size || stored.contents.is_integer();
  blob_.offset = blob_.compressed ? stored.offset : fields_.input.offset() - blob_.bytes.size();
  if (fields_.skimming()) return;
  if (fields_.tracer != nullptr) fields_.tracer->on_blob(encoding, blob_);
  if (fields_.observer != nullptr) fields_.observer->on_block(blob_.bytes.size());
  try {
    walk(blob_.bytes);
  } catch (const DamageError& error) {
    const std::uint64_t inner = error.offset();
    const std::string where = blob_.compressed ? fmt::format(" (at byte {} of the unpacked string)", inner) : "";
    return fields_.note_fault(DamageError(error.code(), error.message() + where, file_offset_of(inner)));
  }
  if (rewriter == nullptr) return;
  if (const auto replacement = rewriter->rewrite(encoding, blob_.bytes)) {
    fields_.input.replace_in_copy(stored.stored_size, *replacement);
  }
}

template <typename Walk>
void LayoutDecoder::read_listpack(const char* field, Walk walk) {
  read_blob(Encoding::listpack, field, [&](std::string_view bytes) {
    ListpackView view(bytes, fields_.tolerance);
    walk(view);
    if (fields_.observer != nullptr) report_backlens(view);
  });
}

}  // namespace rdbkit
