// The keys that the target had before we came. A write of the source to such a name would give a value that neither
// side ever had, so it must first be taken over.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/key_name.hpp"
#include "lib/io/digest_set.hpp"
#include "lib/io/memory_budget.hpp"

namespace rdbkit {

class OwnKeys {
 public:
  // It lists them by SCAN.
  OwnKeys(DestinationNodes& nodes, const MemoryBudget& memory);

  // All that follows is about those that have not been taken over.
  std::uint64_t count() const { return count_; }
  bool has(const KeyName& key) const { return rank_of(key).has_value(); }
  void take_over(const KeyName& key);
  void for_each(const std::function<void(const KeyName&)>& visit);

 private:
  std::optional<std::uint64_t> rank_of(const KeyName& key) const;

  Spool names_;
  DigestSet digests_;
  std::vector<bool> is_taken_;  // By rank.
  std::uint64_t count_ = 0;
};

}  // namespace rdbkit
