#pragma once

#include "formats/json/syntax/emit.hpp"
#include "lib/io/spool.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/records/element_decoder.hpp"

namespace rdbkit {

// Makes the members "formats" and "decoded" of a key, while its value passes on to the next visitor. They are held
// back, since only the last element may show that the key has them.
class JsonDecodedWriter final : public ForwardingVisitor {
 public:
  void begin(const Record& key);
  // Writes both, each after a comma, or nothing if no string had a format. A module's value has no "formats".
  void end(Output& out);
  ElementDecoder& decoder() { return decoder_; }

  void on_string(Element value) override;
  void on_list_item(Element item) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_module_item(const ModuleItem& item) override;

 private:
  Output& next_item();
  void add_element(Element element);
  void add_member(Element name, Element value);
  void add_document(const Document& document);

  Type type_ = Type::string;
  ElementDecoder decoder_;
  DocumentFinder documents_;
  ModuleValue module_;
  Spool items_;
  std::vector<std::string> chains_;   // Of one element.
  std::vector<std::string> formats_;  // Of the key, sorted.
};

}  // namespace rdbkit
