#pragma once

#include "lib/snapshot/records/member_census.hpp"
#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// Throws at a value that has a field or member twice. A server does not start on one, and readers of JSON keep one
// of the two without a word. Each worker has its own.
class RepeatCheck {
 public:
  // What the workers of one job share. The parts of a long value are added to it in turn.
  struct Shared {
    explicit Shared(const Resources& given) : resources(given) {}

    Resources resources;
    RepeatFinder long_value{resources.memory.side_join()};
  };

  explicit RepeatCheck(Shared& shared) : shared_(shared), members_(shared.resources.memory) {}

  // False for a string or a list, and for JSON, which is searched as it is read.
  static bool may_have_repeats(const Record& record, const RecordReader& reader);

  // Before a value, or a part of one. That must then pass through the result.
  ForwardingVisitor& start(const Record& key, const RecordReader& reader);
  // After it.
  void finish(const RecordReader& reader, bool is_last_part = true);
  // Only in the worker's turn.
  void commit();

  // Those two around `read(visitor)`, which returns whether it has read the last part. So does this.
  template <typename Read>
  bool pass(const Record& record, const RecordReader& reader, ValueVisitor& visitor, const Read& read) {
    if (!may_have_repeats(record, reader)) return read(visitor);
    start(record, reader).forward_to(visitor);
    const bool is_last_part = read(members_);
    finish(reader, is_last_part);
    return is_last_part;
  }

  // Of a value that came in one part.
  std::uint64_t elements() const { return members_.elements(); }

 private:
  Shared& shared_;
  MemberCensus members_;
  Type type_ = Type::string;
  std::vector<Digest> part_;
  std::optional<std::pair<Type, Place>> ended_long_value_;
};

}  // namespace rdbkit
