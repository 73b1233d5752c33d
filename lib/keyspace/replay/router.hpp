// Which partition each key is replayed in. Keys that one command links, as RENAME does, must be in the same.
//
// Names are known only by their hashes, so memory is bounded. A collision links keys that need not be, or sends a key
// of the snapshot through a partition that leaves it as it is. The result is the same.
#pragma once

#include <vector>

#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

class Router {
 public:
  explicit Router(const AofFiles& aof);

  // For each command, and then finish().
  void add(const LoggedCommand& command);
  void finish();

  // It depends on the input alone, and so the order of the keys in the result does too.
  std::size_t partition_count() const { return partition_count_; }
  std::size_t partition_of(std::string_view key) const;
  // False only if no command changes or reads the key.
  bool may_be_touched(std::string_view key) const;

 private:
  std::size_t group_of(std::uint64_t hash) const { return (hash >> 32) & (is_linked_.size() - 1); }
  std::size_t root_of(std::size_t group);

  std::uint64_t command_bytes_;
  std::uint64_t snapshot_bytes_;
  std::vector<bool> is_touched_;  // Empty if there is no snapshot.
  std::uint64_t touched_count_ = 0;
  bool touches_all_ = false;
  // Groups of names, joined into trees.
  std::vector<bool> is_linked_;
  std::vector<std::uint32_t> parents_;
  bool links_all_ = false;
  std::size_t partition_count_ = 1;
  std::vector<std::size_t> places_;
};

}  // namespace rdbkit
