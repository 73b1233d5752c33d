// What each partition has to replay: its keys of the snapshot, and then its commands. All share one spool.
//
//   record           size  kind:u8  ...
//   key              db:u64  head  offset:u64  name  bytes, or none if it is long
//   context          db:u64  DatabaseId  time:i64                          for the commands that follow
//   other database   db:u64  DatabaseId                                    for the next command
//   slot flush       slot:u64  flush:u64
//   command          index in the table:u16  file:u32  offset:u64  word...   without the name
//
// A size, also in front of each string, is one byte, or ff and a u64.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "lib/io/memory_budget.hpp"
#include "lib/io/spool.hpp"
#include "lib/keyspace/aof/history.hpp"
#include "lib/keyspace/replay/database_map.hpp"
#include "lib/keyspace/store/key_entry.hpp"

namespace rdbkit {

class PartitionStore;

struct StoredKey {
  std::uint64_t db = 0;
  KeyHead head;
  std::uint64_t offset = 0;
  std::string_view name;
  std::string_view bytes;  // Of the whole record. Empty if it is to be read from the snapshot.
};

class Partitions {
 public:
  // `databases` is to be as it was at each command that is added.
  Partitions(std::size_t count, const MemoryBudget& memory, const DatabaseMap& databases);

  std::size_t count() const { return partitions_.size(); }
  std::uint64_t bytes_of(std::size_t partition) const { return partitions_[partition].out.position(); }

  void add(std::size_t partition, const StoredKey& key);
  // With these arguments in place of its own.
  void add(std::size_t partition, const LoggedCommand& command, Words arguments);
  void finish();

  // After finish(), from any thread. The first word of a command is the name that the table has.
  void read(std::size_t partition, PartitionStore& store, const CommandVisitor& run) const;

 private:
  struct Block {
    std::uint64_t offset;
    std::uint64_t size;
  };

  struct Partition final : Sink {
    Partition(Spool& shared, std::size_t buffer_size) : spool(shared), out(*this, buffer_size) {}
    void write(std::string_view bytes) override;

    Spool& spool;
    std::vector<Block> blocks;
    Output out;
    std::optional<std::uint64_t> db;  // None before the first command.
    DatabaseId database;
    std::optional<UnixMs> time;
  };

  class BlockSource;

  void add_context(Partition& partition, const LoggedCommand& command);
  void add_other_databases(Output& out, const LoggedCommand& command);
  void add_slot_flushes(Output& out, const LoggedCommand& command, Words arguments);

  const DatabaseMap& databases_;
  Spool spool_{mib};
  std::deque<Partition> partitions_;
  std::vector<std::string_view> words_;
  std::vector<std::size_t> key_places_;
};

}  // namespace rdbkit
