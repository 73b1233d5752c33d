// Warns of the compaction rules of time series that an output would lose. Each end of a rule names the other, and a
// server drops the rule without a word unless it gets both.
#pragma once

#include "lib/base/warnings.hpp"
#include "lib/io/sorter.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

class RuleCensus {
 public:
  // What becomes of the keys.
  struct Options {
    bool are_renamed = false;
    bool are_split_by_slot = false;
    bool go_by_restore = false;
  };

  // One worker's keys since its last commit.
  class Batch {
   public:
    explicit Batch(RuleCensus& census) : census_(census) {}

    // Before the value is read.
    void add(const Record& key, RecordReader& reader) {
      if (key.module == redis_time_series) add_series(key, reader);
    }
    // Only in the worker's turn.
    void commit();

   private:
    struct End {
      std::string rule;  // Its database and both names.
      std::string_view missing_end;
    };

    void add_series(const Record& key, RecordReader& reader);
    void add_rule(const Record& key, std::string_view source, std::string_view destination,
                  std::string_view other_end);

    RuleCensus& census_;
    ModuleValue value_;
    std::vector<End> ends_;
  };

  RuleCensus(const Options& options, Warnings& warnings) : options_(options), warnings_(warnings) {}

  // After the last key.
  void finish();

 private:
  void warn(std::string what, std::string advice, const std::string& example);

  Options options_;
  Warnings& warnings_;
  Sorter ends_{2 * mib};
};

}  // namespace rdbkit
