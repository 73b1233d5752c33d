#pragma once

#include <rdbkit/error.hpp>
#include <rdbkit/value.hpp>

#include "lib/base/fail.hpp"
#include "lib/io/sorter.hpp"

namespace rdbkit {

// A file lists a group's pending entries first, and says only later whose each one is. This puts the two together
// by sorting, since a neglected group can have more pending entries than memory should hold.
class PendingJoin {
 public:
  void clear() { sorter_.clear(); }
  void add_entry(const PendingEntry& entry, std::uint64_t offset);
  void add_owner(StreamId id, std::size_t consumer, std::uint64_t offset);
  void add_release(StreamId id, std::uint64_t order, std::uint64_t offset);

  // Visits the entries in ID order. Stops at the first place where the lists disagree, and returns it.
  std::optional<DamageError> visit(const StreamGroup& group, ValueVisitor& visitor);

 private:
  enum class Role : char { entry, owner, release };

  void add(StreamId id, Role role, std::uint64_t offset, std::uint64_t first, std::uint64_t second);

  Sorter sorter_{4 * mib};
  std::string item_;
};

}  // namespace rdbkit
