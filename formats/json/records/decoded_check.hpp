#pragma once

#include "formats/json/records/decoded_writer.hpp"
#include "formats/json/records/value_reader.hpp"

namespace rdbkit {

// The stored bytes of a key are in "value", which "formats" and "decoded" only show. If they disagree, we cannot tell
// which was edited.
class DecodedCheck {
 public:
  // Throws bad_json unless those that the record has are what --decode gives for its value.
  void check(const Record& key, Tape& tape, JsonValueReader& values);

 private:
  void record_expected(const Record& key, Tape& tape, JsonValueReader& values);

  JsonDecodedWriter writer_;
  ValueVisitor nobody_;
  Spool text_;
  Tape expected_;
};

}  // namespace rdbkit
