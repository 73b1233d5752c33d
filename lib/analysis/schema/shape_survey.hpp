#pragma once

#include "lib/analysis/schema/schema.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// With more, the names are data.
constexpr std::uint64_t max_fields_in_row = 10'000;

// The map that is all of the document, but for the name of its class. Null if there is none.
const Node* map_for_row(const Document& document);

// Finds what one key after another holds. The fields of a hash or a stream are its own. Those of any other key are
// the top-level members of its documents. Each thread needs its own.
class ShapeSurvey final : private ValueVisitor {
 public:
  explicit ShapeSurvey(bool decodes = true) : decodes_(decodes) {}

  // It previews the value, and so leaves that to be read.
  KeyShape shape_of(const Record& key, RecordReader& reader);

 private:
  void on_string(Element value) override {
    shape_.is_like_row = add_document(value) && map_for_row(decoder_.document()) != nullptr;
  }
  void on_list_item(Element item) override { add_document(item); }
  void on_set_member(Element member) override { add_document(member); }
  void on_zset_member(Element member, double /*score*/) override { add_document(member); }
  void on_array_slot(std::uint64_t /*index*/, Element value) override { add_document(value); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override {
    shape_.is_like_row &= !expires_at_ms && ++hash_fields_ <= max_fields_in_row;
    add_field(field, value);
  }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_module_item(const ModuleItem& item) override;

  bool decode(Element value) { return decodes_ && !value.is_integer() && note(decoder_.decode(value.bytes())); }
  // True if there is a document.
  bool note(ValueDecoder::Outcome outcome);
  bool add_document(Element value);
  void add_field(Element name, Element value);
  void add_members(const Node& node);

  bool decodes_;
  std::uint64_t hash_fields_ = 0;
  ValueDecoder decoder_;
  DocumentFinder documents_;
  std::vector<std::string> chains_;
  KeyShape shape_;
};

}  // namespace rdbkit
