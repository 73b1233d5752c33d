// Where --value and --value-regex have matched in a key.
#pragma once

#include "formats/text/palette.hpp"
#include "lib/io/spool.hpp"
#include "lib/reshape/find/value_search.hpp"

namespace rdbkit {

class MatchText {
 public:
  MatchText(const ValueQuery& query, bool full, const Palette& colours);
  MatchText(const MatchText&) = delete;
  MatchText& operator=(const MatchText&) = delete;

  // It leaves the value to be read.
  void find(const Record& key, RecordReader& reader);
  void write_to(Output& out);

 private:
  void add(const ValueSearch::Match& match);

  ValueSearch search_;
  std::uint64_t max_shown_;
  const Palette& colours_;
  std::uint64_t count_ = 0;
  Spool lines_;
};

}  // namespace rdbkit
