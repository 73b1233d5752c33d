#pragma once

#include "base/warnings.hpp"
#include "snapshot/records/member_census.hpp"
#include "snapshot/records/record_reader.hpp"

namespace rdbkit {

// For output that is meant to be taken by a server. It throws at what would stop that server, and warns of what the
// server would need, or would ignore. Keys that repeat are a KeyCensus's to find.
class LoadCheck {
 public:
  struct Options {
    const Release& release;
    bool is_target = false;  // Whether the user chose the release, and so may not know it.
    bool is_for_commands = false;
    MemoryBudget memory;
  };

  // One worker's records since its last commit.
  class Batch {
   public:
    explicit Batch(LoadCheck& check) : check_(check), members_(check.options_.memory) {}

    // Before a record is written. Its value must then pass through the result, unless that is null.
    ForwardingVisitor* start(const Record& record, const RecordReader& reader);
    // After the record.
    void finish(const RecordReader& reader);
    // Only in the worker's turn.
    void commit();

   private:
    struct Script {
      RecordKind kind;
      std::string name;
      std::string text;
      Place place;
    };

    void note_needs(const Record& record);
    void note_script(const Record& record, const RecordReader& reader);

    LoadCheck& check_;
    MemberCensus members_;
    std::optional<Type> watched_type_;
    std::vector<Script> scripts_;
    std::string latest_module_;
    std::uint64_t latest_db_ = 0;
  };

  LoadCheck(const Options& options, Warnings& warnings)
      : options_(options), warnings_(warnings), scripts_(options.release) {}

 private:
  Options options_;
  Warnings& warnings_;
  ScriptLoader scripts_;
};

}  // namespace rdbkit
