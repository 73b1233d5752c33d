#pragma once

#include "base/warnings.hpp"
#include "snapshot/records/member_census.hpp"
#include "snapshot/records/record_reader.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

// Warns of a value whose JSON object has a name twice, since readers of JSON keep one of the two without a word.
class JsonRepeatWatch {
 public:
  // What the workers of one job share. A long value's parts are added to it in turn.
  struct Shared {
    Shared(const Resources& resources, Warnings& to_warn)
        : threads(resources.threads), memory(resources.memory), warnings(to_warn) {}

    unsigned threads;
    MemoryBudget memory;
    Warnings& warnings;
    RepeatFinder long_value{memory.side_join()};
  };

  explicit JsonRepeatWatch(Shared& shared) : shared_(shared), members_(shared.memory) {}

  // Gives the visitor to read the value, or this part of it, with.
  ValueVisitor& start(const Record& record, const RecordReader& reader, ValueVisitor& writer);
  void finish(const RecordReader& reader, bool is_last_part);
  // Only in the worker's turn.
  void commit();

 private:
  void warn(const Place& place);

  Shared& shared_;
  MemberCensus members_;
  bool is_watching_ = false;
  std::vector<Digest> part_;
  std::optional<Place> ended_long_value_;
};

}  // namespace rdbkit
