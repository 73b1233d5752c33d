// Looking for text in the strings of a value: in their bytes, in integers as text, and in the leaves of documents.
#pragma once

#include <set>

#include "lib/base/input_losses.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/reshape/find/needles.hpp"
#include "lib/reshape/find/string_walker.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// Any one of these is a match.
struct ValueQuery {
  bool is_empty() const { return value.empty() && value_regex.empty(); }

  std::vector<std::string> value;
  std::vector<std::string> value_regex;
  InputLosses* losses = nullptr;  // If set, it hears of each key that has no match, but may hide one.
  Warnings* warnings = &Warnings::unheard();
};

// For one thread.
class ValueSearch final : private StringWalker<ValueSearch>, private Observer {
 public:
  // It lasts as long as the call.
  struct Match {
    const StringPlace& place;
    bool is_deleted;  // Of a stream entry.
    std::string_view text;
    std::size_t offset;

    // If `text` is that of a node.
    const Document* document = nullptr;
    NodeId node = no_node;
    bool can_be_walked = false;  // From its root.

    bool is_in_base64 = false;  // That has no format inside.
  };
  using OnMatch = std::function<void(const Match&)>;

  // With a callback it goes on after a match, gives one for each string, and tells nobody else.
  explicit ValueSearch(const ValueQuery& query, OnMatch on_match = {});

  // It leaves the value to be read. A deleted stream entry that the file still holds counts.
  bool matches(const Record& key, RecordReader& reader);

 private:
  friend StringWalker;
  using Outcome = ValueDecoder::Outcome;

  // For every element, so the way of a plain string is short.
  void on_text(Element text, const StringPlace& place) {
    if (is_done_) return;
    if (text.is_integer()) {
      if (needles_.may_match_integers()) search_integer(text, place);
    } else if (place.role == Role::module_item) {
      search_module_item(text.bytes(), place);
    } else if (may_have_format(text.bytes())) {
      search_with_formats(text.bytes(), place);
    } else if (needles_.are_in(text.bytes())) {
      search_bytes(text.bytes(), place);
    } else if (text.bytes().size() >= FormatSieve::long_size) {
      search_base64(text.bytes(), place);
    }
  }
  void on_deleted_stream_entry(StreamId id, std::span<const Element> fields) override;

  void search_integer(Element integer, const StringPlace& place);
  void search_module_item(std::string_view bytes, const StringPlace& place);
  void search_module_parts(RecordReader& reader);
  void search_with_formats(std::string_view bytes, const StringPlace& place);
  // These return whether there is a match.
  bool search_bytes(std::string_view bytes, const StringPlace& place);
  bool search_document(Outcome outcome, const StringPlace& place);
  bool search_base64(std::string_view text, const StringPlace& place);
  NodeId matching_node() const;
  std::string_view matching_leaf_of(const Document& document, const Node& node, bool has_our_names) const;
  void note(const Match& match);
  void report(const RecordReader& reader) const;

  InputLosses* losses_;
  Warnings& warnings_;
  OnMatch on_match_;
  Needles needles_;
  ValueDecoder decoder_;
  DocumentFinder documents_;
  ModuleValue module_;
  std::string base64_room_;

  bool is_in_deleted_entry_ = false;
  bool has_match_ = false;
  bool has_deleted_match_ = false;
  bool is_done_ = false;
  std::set<std::string> problems_;  // Of the strings that could not be searched to their ends.
};

MakeKeyTest value_test(const ValueQuery& query);

}  // namespace rdbkit
