#pragma once

#include "lib/analysis/schema/schema.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// Finds what one key after another holds. The fields of a hash or a stream are its own. Those of any other key are
// the top-level members of its documents. Each thread needs its own.
class ShapeSurvey final : private ValueVisitor {
 public:
  // It previews the value, and so leaves that to be read.
  KeyShape shape_of(const Record& key, RecordReader& reader);

 private:
  void on_string(Element value) override { add_document(value); }
  void on_list_item(Element item) override { add_document(item); }
  void on_set_member(Element member) override { add_document(member); }
  void on_zset_member(Element member, double /*score*/) override { add_document(member); }
  void on_array_slot(std::uint64_t /*index*/, Element value) override { add_document(value); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> /*expires_at_ms*/) override {
    add_field(field, value);
  }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_module_item(const ModuleItem& item) override;

  bool decode(Element value) { return !value.is_integer() && note(decoder_.decode(value.bytes())); }
  // True if there is a document.
  bool note(ValueDecoder::Outcome outcome);
  void add_document(Element value);
  void add_field(Element name, Element value);
  void add_members(const Node& node);

  ValueDecoder decoder_;
  DocumentFinder documents_;
  std::vector<std::string> chains_;
  KeyShape shape_;
};

}  // namespace rdbkit
