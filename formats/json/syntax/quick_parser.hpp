#pragma once

#include <memory>

#include "lib/io/input.hpp"

namespace rdbkit {

class Tape;

// Parses a record with simdjson, which must hold all its text at once. It refuses nothing itself: whatever is too long,
// too deep or wrong is left to nlohmann/json, which has the last word and gives the reason.
class QuickParser {
 public:
  QuickParser();
  ~QuickParser();

  // False leaves the input where it was, and the tape with rubbish.
  bool record(Input& input, Tape& tape);

 private:
  struct Library;

  bool record_text(std::string_view buffered, std::size_t size, Tape& tape);

  std::unique_ptr<Library> library_;
  Buffer padded_;
  // A line that was no record. Those that start before its end are not tried, as that would take quadratic time.
  std::uint64_t failed_line_start_ = 0;
  std::uint64_t failed_line_end_ = 0;
};

// For text that starts between two records: where the first or the last whole one ends, by their brackets, or else 0.
// It stops at the bracket that closes an array of records.
enum class WhichRecord { first, last };
std::size_t end_of_record(std::string_view text, WhichRecord which);

}  // namespace rdbkit
