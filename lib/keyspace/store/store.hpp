#pragma once

#include <set>
#include <unordered_set>

#include "io/memory_budget.hpp"
#include "keyspace/objects/object_loader.hpp"
#include "keyspace/store/key_finder.hpp"
#include "snapshot/decode/decoder.hpp"

namespace rdbkit {

// A key apart from its name, so that it can be renamed or given an expiry without being decoded.
struct KeyEntry : KeyHead {
  struct Payload {
    std::string body;  // Without the footer.
    Format format;
  };

  static KeyEntry of(Object object, std::optional<UnixMs> expires_at_ms = std::nullopt) {
    return {{type_of(object), expires_at_ms}, {}, LoadedValue{std::move(object)}, true};
  }
  bool is_gone(UnixMs now) const { return has_expired(now) || (value && value_changed && is_empty(value->object)); }
  // An object that was handed out to be edited may have been given another type.
  Type current_type() const { return value ? type_of(value->object) : type; }

  // The record that it came from: by its offset in the snapshot, or as RESTORE gave it.
  std::variant<std::monostate, std::uint64_t, Payload> origin;
  std::optional<LoadedValue> value;
  bool value_changed = false;
};

// The keys of a keyspace: a snapshot that is only read, and over it the keys that have been looked at.
class Store {
 public:
  struct Options {
    const Release* target = nullptr;
    Settings settings;
    std::optional<UnixMs> now;
    MemoryBudget memory;
  };
  struct Slot {
    std::vector<KeyFinder::Found> stored;  // The records of this name in the snapshot.
    std::optional<KeyEntry> entry;
    std::optional<std::uint64_t> first_change;   // Orders the new keys of a saved file.
    std::optional<bool> is_counted_as_expiring;  // Absent if the entry is not in its database's `added`.
  };
  using NamedSlot = std::pair<const std::string, Slot>;
  struct Database {
    std::vector<const NamedSlot*> changes_in_order() const;

    std::unordered_map<std::string, Slot, detail::StringHash, std::equal_to<>> slots;
    bool is_flushed = false;
    // How the changed keys differ from the snapshot's count,
    // apart from those that have changed since it was last asked.
    KeyFinder::Census removed;
    KeyFinder::Census added;
    std::unordered_set<Slot*> uncounted;
  };
  // The counts that a saved file will have.
  using Census = KeyFinder::Census;

  // The file may be null. If not, it must outlive the store.
  Store(SnapshotFile* file, const Options& options);

  SnapshotFile* file() const { return file_; }
  const Options& options() const { return options_; }
  const EncodingRules& rules() const { return rules_; }
  UnixMs now() const { return now_; }
  bool has_changed() const { return changes_ > 0; }
  const std::map<std::uint64_t, Database>& databases() const { return databases_; }

  // Says that a key of this name may be wanted soon, so that one pass can find many.
  void expect(std::string_view name);
  // These give null for a key that is not there or has expired. An entry is valid until its key is next changed.
  KeyEntry* find(std::uint64_t db, std::string_view key);
  KeyEntry* find_to_change(std::uint64_t db, std::string_view key);
  KeyEntry& put(std::uint64_t db, std::string_view key, KeyEntry entry);
  // Removes the key, even if it has expired, and returns it if it has not.
  std::optional<KeyEntry> take(std::uint64_t db, std::string_view key);
  void flush(std::uint64_t db);

  Census census(std::uint64_t db);
  // Those of the snapshot, and those that have been used since.
  std::set<std::uint64_t> db_numbers();
  void for_each_key(std::uint64_t db, const std::function<void(std::string_view, Type)>& visit);

  // Decodes the value if that has not been done. Its type must be one that ObjectLoader can load.
  Object& object_of(KeyEntry& entry);
  // A reader that has just given the record that the entry came from. Both last until the next call.
  std::pair<const Record&, RecordReader&> open_origin(const KeyEntry& entry);

 private:
  // Null for a key that is not in the snapshot and was never set. Nothing is kept of such a key.
  Slot* find_slot(std::uint64_t db, std::string_view key);
  Slot& slot_to_change(std::uint64_t db, std::string_view key);

  SnapshotFile* file_;
  Options options_;
  EncodingRules rules_;
  ObjectLoader loader_;
  UnixMs now_;
  std::optional<KeyFinder> finder_;
  std::map<std::uint64_t, Database> databases_;
  std::uint64_t changes_ = 0;
  Decoder payload_reader_{Input(), "", {}};
};

}  // namespace rdbkit
