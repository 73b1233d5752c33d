#pragma once

#include "lib/base/warnings.hpp"
#include "lib/snapshot/records/repeat_check.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

// For output that is meant to be taken by a server. It throws at what would stop or mislead that server, and warns
// of what the server would need, or would ignore. Keys that repeat are a KeyCensus's to find.
class LoadCheck {
 public:
  enum class Output {
    snapshot,
    plain_copy,  // Of a snapshot, for the server that wrote it.
    commands,    // For a pipe, which goes on after a command that is refused.
    values,      // Whoever sends them chooses their database.
  };

  struct Options {
    const Release& release;
    const Release* writer = nullptr;  // Of the input. It decides which functions are left out as losses.
    Output output = Output::snapshot;
    bool is_target = false;  // Whether the user chose the release, and so may not know it.
    bool is_for_cluster = false;
    Settings settings;
    Resources resources;
  };

  // One worker's records since its last commit.
  class Batch {
   public:
    explicit Batch(LoadCheck& check) : check_(check), repeats_(check.repeats_) {}

    // Before a record is written, or a part of its value. That must then pass through the result, unless it is null.
    ForwardingVisitor* start(const Record& record, const RecordReader& reader);
    // After it.
    void finish(const RecordReader& reader, bool is_last_part = true);
    // Only in the worker's turn.
    void commit();

   private:
    struct Script {
      RecordKind kind;
      std::string name;
      std::string text;
      Place place;
    };

    void check_record(const Record& record, const RecordReader& reader);
    void note_needs(const Record& record);
    void note_script(const Record& record, const RecordReader& reader);

    LoadCheck& check_;
    RepeatCheck repeats_;
    std::optional<Type> watched_type_;
    std::vector<Script> scripts_;
    std::string latest_module_;
    std::uint64_t latest_db_ = 0;
  };

  LoadCheck(const Options& options, Warnings& warnings)
      : options_(options), warnings_(warnings), scripts_(options.release), repeats_(options.resources) {}

  // Throws if the server would lack it. A batch does this for each key.
  void check_database(std::uint64_t db, const Place& place) const;

 private:
  bool is_for_file() const { return options_.output == Output::snapshot || options_.output == Output::plain_copy; }
  bool refuses_empty_collections() const;

  Options options_;
  Warnings& warnings_;
  ScriptLoader scripts_;
  RepeatCheck::Shared repeats_;
};

}  // namespace rdbkit
