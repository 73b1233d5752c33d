// The keys of a replay's result as they are produced: in any order, and by several threads. They are put together by
// database at the end.
#pragma once

#include <deque>
#include <mutex>
#include <vector>

#include "lib/io/input_file.hpp"
#include "lib/io/spool.hpp"
#include "lib/snapshot/encode/encoder.hpp"

namespace rdbkit {

class SpooledKeys {
 public:
  // One thread's share.
  class Writer {
   public:
    // The runs that follow come after those of a lower order, in each database.
    void set_order(std::size_t order) { order_ = order; }
    // For the record of one key.
    Output& add_key(std::uint64_t db, bool expires) { return run_for(db, expires, false); }
    // The same for one that stays as the snapshot has it.
    void add_stored_key(std::uint64_t db, bool expires, std::uint64_t from, std::uint64_t to);

   private:
    friend class SpooledKeys;

    // Keys of one database that lie side by side in the spool.
    struct KeyRun {
      Spool* spool = nullptr;
      std::uint64_t db = 0;
      std::size_t order = 0;
      bool is_ranges = false;  // It has { from:u64, to:u64 } in the snapshot, and not the records.
      std::uint64_t from = 0;
      std::uint64_t to = 0;
      std::uint64_t keys = 0;
      std::uint64_t expiring_keys = 0;
    };

    Output& run_for(std::uint64_t db, bool expires, bool is_range);
    void close_run();

    Spool spool_{mib};
    std::vector<KeyRun> runs_;
    std::size_t order_ = 0;
    std::uint64_t range_from_ = 0;
    std::uint64_t range_to_ = 0;
  };

  // From any thread. It lasts as long as this does.
  Writer& new_writer();

  // Once the writers are done. The snapshot may be null if no key is in it. Returns the number of keys.
  std::uint64_t write_to(Output& out, Encoder& encoder, const InputFile* snapshot);

 private:
  std::mutex mutex_;
  std::deque<Writer> writers_;
};

}  // namespace rdbkit
