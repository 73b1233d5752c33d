// What an output takes over from its input: which values are copied as they are stored, which hints still hold, and
// which release it names. Every writer gets that from plan_output().
#pragma once

#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

struct OutputRequest {
  enum class Origin {
    records,   // JSON, or what a program gives. They may name a release themselves.
    snapshot,  // The records of one snapshot.
    merge,     // Several inputs.
    edits,     // Values that commands have made or changed, over one snapshot or none.
    salvage,   // The sound records of a damaged snapshot.
    rebuilt,   // Those of its values that must be encoded anew.
  };

  const Release* release = nullptr;  // That the output is for.
  bool is_target = false;            // Whether the user chose that release.
  Settings settings;

  Origin origin = Origin::records;
  const Release* writer = nullptr;  // Of the input, if that is known.
  bool has_dialect = false;         // Needed only for salvage.
  // Whether keys, or parts of them, may be left out or added.
  bool changes_data = false;
  // False if a value that is copied need not be looked into.
  bool checks_values = true;
};

struct OutputPlan {
  enum class Copying {
    none,
    loadable,       // What the release reads as it is stored.
    all,            // The output has the header of its one input, so even what that release would not load.
    all_unchecked,  // The same, and values are not looked into.
  };
  // Where a value is written.
  enum class Form { key_in_file, payload };

  bool keeps_all_forms() const { return copying >= Copying::all; }
  bool copies(const Record& key, StoredValue& stored, Form form) const;
  // Records that are data are always kept.
  bool keeps(const Record& record, bool is_of_first_input = true) const;
  // Whether the versions of module data are fitted to the release. They are not for the one that wrote the input:
  // whichever build of the module it had loads them.
  bool adapts_modules_of(const Release* input_writer) const {
    return is_for_other_servers && !is_same_release(*release, input_writer);
  }
  // Whether it is aux data that holds nothing, and would only keep a server without its module from starting.
  bool is_needless(const Record& record, RecordReader& reader) const;

  const Release* release = nullptr;
  const Release* writer = nullptr;  // Of the input, if that is known.
  Settings settings;
  Copying copying = Copying::loadable;
  // The user chose the release, or it is to hold the data of several.
  bool is_for_other_servers = false;
  // The flags of Dragonfly and KeyDB are kept, even with a new value.
  bool keeps_dialect = false;
  // It gets an aux field that names its release, in place of the input's.
  bool names_release = false;
  // If not, counts are off, and a replica that started from the file with its replication ID and offset would take
  // itself to be in step with its primary.
  bool has_same_data = false;
};

OutputPlan plan_output(const OutputRequest& request);

}  // namespace rdbkit
