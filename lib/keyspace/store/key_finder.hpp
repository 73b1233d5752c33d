#pragma once

#include <map>
#include <unordered_map>

#include <rdbkit/sorted_set.hpp>

#include "lib/io/spool.hpp"
#include "lib/keyspace/store/key_entry.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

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
