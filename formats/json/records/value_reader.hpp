#pragma once

#include <rdbkit/record.hpp>

#include "formats/json/syntax/tape.hpp"
#include "lib/io/sorter.hpp"

namespace rdbkit {

// `text` receives what the item's view points to.
ModuleItem read_json_module_item(TokenReader& tokens, std::string& text);

// Gives the value of a taped record to a visitor.
class JsonValueReader {
 public:
  void read(Type type, Tape& tape, ValueVisitor& visitor);

 private:
  // value_reader.cpp
  void read_members(Type type, TokenReader& value, Tape& tape, ValueVisitor& visitor);
  void match_expiries(Type type, TokenReader fields, Tape& tape);

  // stream_reader.cpp
  void read_stream(TokenReader& value, ValueVisitor& visitor);
  StreamId read_entry(TokenReader& entry, ValueVisitor& visitor);
  void read_group(TokenReader& tokens, bool has_counters, ValueVisitor& visitor);
  void read_pending(TokenReader& list, StreamGroup& group);

  Sorter by_name_;
  Sorter in_order_;
  std::string texts_;
  std::vector<std::size_t> text_ends_;
  std::vector<Element> fields_;
};

}  // namespace rdbkit
