#pragma once

#include <map>
#include <unordered_map>

#include <rdbkit/sorted_set.hpp>

#include "io/spool.hpp"
#include "snapshot/open/snapshot_file.hpp"

namespace rdbkit {

// What is known of a key without holding its value.
struct KeyHead {
  bool has_expired(UnixMs now) const { return is_hollow || (expires_at_ms && *expires_at_ms < now); }

  Type type = Type::string;
  std::optional<UnixMs> expires_at_ms;
  std::optional<std::uint64_t> idle_s;
  std::optional<std::uint8_t> frequency;
  // It is stored with no element, or with none that is still alive. A server does not keep such a key.
  bool is_hollow = false;
};

// Finds keys in a snapshot without holding any value.
//
// The first search is one pass over the file for all the names that are expected by then, and needs no memory for
// the others. A later one builds an index, of 16 bytes a key, which goes to a temporary file as it grows.
class KeyFinder {
 public:
  struct Found {
    std::uint64_t db = 0;
    std::uint64_t offset = 0;
    KeyHead head;
  };
  struct Census {
    void add(const KeyHead& key, UnixMs now) {
      ++keys;
      expiring += key.expires_at_ms ? 1U : 0U;
      expired += key.has_expired(now) ? 1U : 0U;
    }

    std::uint64_t keys = 0;
    std::uint64_t expiring = 0;
    std::uint64_t expired = 0;
    std::uint64_t size_hints = 0;
  };

  // The file must be rereadable, and outlive the finder.
  KeyFinder(SnapshotFile& file, UnixMs now) : file_(file), now_(now) {}

  void expect(std::string_view name);
  // More than one only if the file is damaged.
  std::vector<Found> find(std::uint64_t db, std::string_view name);
  // By database.
  const std::map<std::uint64_t, Census>& census();
  // For the key that the reader has just given. It may read the value.
  KeyHead head_of(const Record& key, RecordReader& reader) const;

  // Goes through the file, and verifies its checksum.
  template <typename Visit>
  void for_each_record(const Visit& visit) {
    const std::unique_ptr<RecordReader> reader = file_.read();
    while (const Record* record = reader->next()) visit(*record, *reader);
    reader->finish();
  }

 private:
  void survey();
  void build_index();
  std::vector<Found> look_up(std::string_view name);

  SnapshotFile& file_;
  UnixMs now_;
  std::optional<std::map<std::uint64_t, Census>> census_;
  std::unordered_map<std::string, std::vector<Found>, detail::StringHash, std::equal_to<>> expected_;
  std::unique_ptr<Spool> index_;                           // { hash of the name:u64, offset:u64 }, by hash.
  std::map<std::uint64_t, std::uint64_t> db_from_offset_;  // Where each run of one database starts.
};

}  // namespace rdbkit
