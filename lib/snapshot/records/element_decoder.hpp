#pragma once

#include <set>

#include <rdbkit/element.hpp>

#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/records/undecoded_values.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// Decodes the elements of keys for a job that shows them, and remembers what failed. For one thread.
class ElementDecoder {
 public:
  // Null if the element stays as it is. The document borrows its bytes, and lasts until the next call.
  const Document* decode(Element element) {
    has_failed_ = false;
    return element.is_integer() ? nullptr : document_after(decoder_.decode(element.bytes()));
  }
  // The same for the text of a RedisJSON document.
  const Document* decode_json(std::string_view text) { return document_after(decoder_.decode_json(text)); }

  // Of the last call.
  bool has_failed() const { return has_failed_; }
  std::string problem() const { return decoder_.problem(); }

  // After each key. `advice` says how the command shows bytes alone.
  void report_failures(InputLosses& losses, const RecordReader& reader, std::string_view advice = "") {
    for (const std::string& problem : problems_)
      report_undecoded(losses, reader.place(), problem, std::string(advice));
    problems_.clear();
  }

 private:
  const Document* document_after(ValueDecoder::Outcome outcome) {
    has_failed_ = outcome == ValueDecoder::Outcome::failed;
    if (has_failed_) problems_.insert(decoder_.problem());
    return outcome == ValueDecoder::Outcome::decoded ? &decoder_.document() : nullptr;
  }

  ValueDecoder decoder_;
  bool has_failed_ = false;
  std::set<std::string> problems_;
};

}  // namespace rdbkit
