// Each string of a value, as its document if it has one.
#pragma once

#include "lib/modules/document_finder.hpp"
#include "lib/reshape/find/string_walker.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// `Derived` has on_plain(std::string_view, const StringPlace&) and on_document(const Document&, const StringPlace&).
// A document may be damaged, or lead in circles.
template <typename Derived>
class DocumentWalker : private StringWalker<DocumentWalker<Derived>> {
 public:
  // The name of the key counts only if it is a document.
  void walk_key(const Record& key, RecordReader& reader, std::uint64_t max_strings = UINT64_MAX) {
    strings_left_ = max_strings;
    if (decoder_.read_leaves(key.name) != ValueDecoder::Outcome::plain)
      derived().on_document(decoder_.document(), {});
    documents_.start(key);
    this->start_key(key);
    reader.read_value(*this);
  }

 private:
  friend StringWalker<DocumentWalker>;

  Derived& derived() { return static_cast<Derived&>(*this); }

  void on_text(Element element, const StringPlace& place) {
    if (strings_left_ == 0) return;
    --strings_left_;
    Element::Digits digits;
    const std::string_view text = element.text(digits);
    if (place.role == StringPlace::Role::module_item) {
      const std::optional<std::string> json = documents_.document_in({.text = text});
      if (!json) return;
      decoder_.decode_json(*json);
      return derived().on_document(decoder_.document(), place);
    }
    if (decoder_.read_leaves(text) == ValueDecoder::Outcome::plain) return derived().on_plain(text, place);
    derived().on_document(decoder_.document(), place);
  }

  ValueDecoder decoder_;
  DocumentFinder documents_;
  std::uint64_t strings_left_ = 0;
};

}  // namespace rdbkit
