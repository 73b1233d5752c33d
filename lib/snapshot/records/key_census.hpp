#pragma once

#include <functional>

#include "lib/io/repeats.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// A key's identity, whatever its value.
inline Digest digest_of_key(const Record& key) { return digest_of(key.name, key.db); }

// Finds the keys that an input has twice, with 16 bytes a key. Names are needed only for the report, so they are
// looked up afterwards in a second reading. An input that cannot be read again has them spooled instead.
class KeyCensus {
 public:
  using Reopen = std::function<std::unique_ptr<RecordReader>()>;

  // One worker's keys since its last commit.
  class Batch {
   public:
    explicit Batch(KeyCensus& census) : census_(census) {}
    // The reader, if there is one, knows the line.
    void add(const Record& key, const RecordReader* reader = nullptr);
    // Only in the worker's turn.
    void commit();

   private:
    KeyCensus& census_;
    std::vector<std::pair<Digest, std::uint64_t>> keys_;
    Spool names_{16 * mib};
  };

  struct Duplicate {
    Place place;
    std::uint64_t first_offset = 0;
  };
  struct Duplicates {
    std::uint64_t count = 0;
    std::vector<Duplicate> earliest;
  };

  // `reopen` may be empty.
  KeyCensus(unsigned threads, JoinMemory memory, Reopen reopen);

  Duplicates find_duplicates(std::size_t max_listed);

 private:
  void name_from_spool(std::vector<Duplicate>& duplicates);
  void name_by_reading_again(std::vector<Duplicate>& duplicates) const;

  unsigned threads_;
  Reopen reopen_;
  DigestJoin<PlacedDigest> digests_;
  Spool names_;
};

}  // namespace rdbkit
