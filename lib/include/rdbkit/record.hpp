// What a snapshot is made of, apart from the values.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <rdbkit/value.hpp>

namespace rdbkit {

// Later releases may add to the end of each enumeration and each struct in this file.

enum class Type { string, list, set, zset, hash, stream, array, module };

// How the file stores a value. `automatic` is for writing: the target's thresholds choose.
enum class Encoding {
  automatic,
  string,
  linkedlist,
  hashtable,
  skiplist,
  zipmap,
  ziplist,
  listpack,
  intset,
  quicklist,
  stream,
  array,
  module,
  hash_template,  // A hash whose field names are stored apart from its values.
  bitmap,         // A string that is stored as the places of its one bits.
};

std::string_view name_of(Type type);
std::string_view name_of(Encoding encoding);

// The header of a snapshot: REDIS0011 is {redis, 11}. Valkey 7.2 to 8.1 write the Redis magic.
struct Format {
  enum class Magic { redis, valkey };

  Magic magic = Magic::redis;
  unsigned version = 0;

  friend bool operator==(const Format&, const Format&) = default;
};

// Data that a module has attached to a key of any type (Redis 8.6).
struct KeyMetadata {
  std::string name;  // Four characters.
  unsigned version = 0;
  unsigned flags = 0;  // Bit 0: a server without this class may skip it.
  std::vector<ModuleItem> items;
};

struct SlotRange {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

enum class RecordKind {
  header,         // format
  aux,            // name, text
  function,       // text: the source of a library
  module_aux,     // module, module_version, after_keys; its items are read like a value
  key,            // db, name, type, encoding, and the rest where they apply
  select_db,      // db
  size_hint,      // db, keys, expiring_keys
  slot_hint,      // db, slot, keys, expiring_keys
  slot_import,    // name, slots: a Valkey slot migration that was under way
  end,            // checksum
  hash_template,  // Field names for later hashes. A reader gives those hashes whole.
  command,        // name: a change that was made during the save, and that the keys lack
  other_hint,     // Something of a dialect that is no data.
};

// The kind says which members have a meaning. Views that come from a reader last until its next record.
struct Record {
  RecordKind kind = RecordKind::key;
  std::uint64_t offset = 0;  // Where it starts in the input, with the expiry and the like that precede a key.

  std::uint64_t db = 0;
  std::string_view name;
  Type type = Type::string;
  Encoding encoding = Encoding::automatic;
  std::optional<UnixMs> expires_at_ms;
  std::optional<std::uint64_t> idle_s;
  std::optional<std::uint8_t> frequency;
  std::span<const KeyMetadata> metadata;

  std::string_view module;  // Nine characters, such as "ReJSON-RL", or a name such as "dragonfly:bloom".
  unsigned module_version = 0;
  bool after_keys = false;

  std::string_view text;
  Format format;
  std::uint64_t slot = 0;
  std::uint64_t keys = 0;
  std::uint64_t expiring_keys = 0;
  std::span<const SlotRange> slots;
  std::optional<std::uint64_t> checksum;  // Absent if the writer computed none.

  bool no_evict = false;                         // Redis 8.12's flag of that name, or Dragonfly's sticky flag.
  std::optional<std::uint32_t> memcached_flags;  // Dragonfly.
  std::optional<std::uint64_t> mvcc_timestamp;   // KeyDB with active replication. A hint.
};

}  // namespace rdbkit
