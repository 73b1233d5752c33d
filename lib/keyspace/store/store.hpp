// The keys that commands run on. SnapshotStore is the one of `exec`, and PartitionStore that of a replay.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "lib/io/memory_budget.hpp"
#include "lib/keyspace/objects/rules.hpp"
#include "lib/keyspace/store/function_libraries.hpp"
#include "lib/keyspace/store/key_entry.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

class Store {
 public:
  struct Options {
    const Release* target = nullptr;
    Settings settings;
    std::optional<UnixMs> now;
    MemoryBudget memory;
    bool may_be_saved = false;
  };

  // Earlier than any expiry.
  static constexpr UnixMs beginning_of_time = INT64_MIN;

  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  virtual ~Store() = default;

  // The snapshot that the keys started from, or null.
  SnapshotFile* file() const { return file_; }
  const Options& options() const { return options_; }
  const EncodingRules& rules() const { return rules_; }

  UnixMs now() const { return now_; }
  // As a server that loads its AOF: nothing expires, and commands are taken in the forms that are logged.
  bool is_loading() const { return is_loading_; }
  // What expires before this time is gone.
  UnixMs horizon() const { return is_loading_ ? beginning_of_time : now_; }
  // When the command that is running was given, as far as that is known.
  virtual UnixMs time_of_command() const { return now_; }

  // The expiry for a lifetime that ends at this time by our clock. If that stands at the save time of an old
  // snapshot, the key would be dead when the result is loaded. So a lifetime that may be saved starts at the present.
  UnixMs expiry_for_lifetime(UnixMs end);
  // The reverse of that, for any expiry.
  UnixMs lifetime_left(UnixMs expiry) const;

  // Says that a key of this name may be wanted soon, so that one pass can find many.
  virtual void expect(std::string_view /*name*/) {}

  // These give null for a key that is not there or has expired. An entry is valid until its key is next changed,
  // and no longer than the command runs.
  virtual KeyEntry* find(std::uint64_t db, std::string_view key) = 0;
  virtual KeyEntry* find_to_change(std::uint64_t db, std::string_view key) = 0;
  // An entry with nothing in it, in place of any that the key had.
  virtual KeyEntry& put(std::uint64_t db, std::string_view key) = 0;
  // Removes the key, even if it has expired, and returns it if it has not.
  virtual std::optional<KeyEntry> take(std::uint64_t db, std::string_view key) = 0;

  virtual bool has_database(std::uint64_t db) = 0;
  virtual void flush(std::uint64_t db) = 0;
  virtual void flush_all() = 0;
  virtual void swap(std::uint64_t db, std::uint64_t other) = 0;
  // Removes the keys of these cluster slots, in every database.
  virtual void flush_slots(std::span<const SlotRange> slots) = 0;

  // A replay runs no command that needs these two, and so its store need not have them.
  virtual std::uint64_t count_keys(std::uint64_t db);
  virtual void for_each_key(std::uint64_t db, const std::function<void(std::string_view, Type)>& visit);

  // The sources of the function libraries.
  const std::list<std::string>& libraries() { return loaded_libraries().sources(); }
  FunctionLibraries& loaded_libraries();
  void note_change_of_libraries() { have_libraries_changed_ = true; }
  bool have_libraries_changed() const { return have_libraries_changed_; }

  // These decode the value if that has not been done. It must be of their type, or for the first, of one that
  // ObjectLoader can load.
  Object& object_of(KeyEntry& entry) { return entry.value ? entry.value->object : load_object(entry); }
  StreamObject& stream_of(KeyEntry& entry);
  ArrayObject& array_of(KeyEntry& entry);

  // A reader that has just given the record that the entry came from. Both last until the next call.
  std::pair<const Record&, RecordReader&> open_origin(const KeyEntry& entry);

 protected:
  // The file may be null. If not, it must outlive the store.
  Store(SnapshotFile* file, const Options& options, bool is_loading);

  void set_clock_back_to(UnixMs save_time);

 private:
  virtual std::vector<std::string> stored_libraries() = 0;

  Object& load_object(KeyEntry& entry);
  template <typename Load>
  auto decode(const KeyEntry& entry, const Load& load);

  SnapshotFile* file_;
  Options options_;
  EncodingRules rules_;
  ObjectLoader loader_;
  UnixMs now_;
  UnixMs lifetime_delay_ = 0;
  std::set<UnixMs> delayed_expiries_;
  bool is_loading_;
  std::optional<FunctionLibraries> libraries_;
  bool have_libraries_changed_ = false;
  Decoder snapshot_reader_;
  Decoder other_reader_{Input(), "", {}};
};

}  // namespace rdbkit
