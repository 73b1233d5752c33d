// Gives the strings of a value to ReferenceRules, and the leaves of those that have a format.
#pragma once

#include "lib/modules/document_finder.hpp"
#include "lib/reshape/find/reference_rules.hpp"
#include "lib/reshape/find/string_walker.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// For one thread.
class MentionReader final : private StringWalker<MentionReader> {
 public:
  explicit MentionReader(ReferenceRules& rules) : rules_(rules) {}

  // False if some part of the value has a format, but could not be decoded to its end.
  bool read(const Record& key, RecordReader& reader);

 private:
  friend StringWalker;

  void on_text(Element element, const StringPlace& place);
  void read_document(ValueDecoder::Outcome outcome, const Mention& outer);
  void read_node(const Node& node, Mention mention);
  void read_leaf(const Node& node, Mention mention);
  bool visit(const Node& node);

  ReferenceRules& rules_;
  ValueDecoder decoder_;
  std::vector<bool> visited_;  // For each node.
  DocumentFinder documents_;
  bool is_map_ = false;
  bool is_whole_ = true;
};

}  // namespace rdbkit
