#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace rdbkit {

// The lists of field names that the hashes of a file share (RDB 15). All the decoders of one file use one of these,
// from any thread, and each may come upon the same definition.
class HashTemplates {
 public:
  using Names = std::vector<std::string>;

  // False if another record has defined this ID.
  bool define(std::uint64_t id, std::uint64_t offset, Names&& names) {
    const std::lock_guard lock(mutex_);
    return templates_.try_emplace(id, offset, std::move(names)).first->second.first == offset;
  }

  // Null unless it is defined ahead of `offset`. The names last as long as this object.
  const Names* find(std::uint64_t id, std::uint64_t offset) const {
    const std::lock_guard lock(mutex_);
    const auto found = templates_.find(id);
    return found == templates_.end() || found->second.first > offset ? nullptr : &found->second.second;
  }

 private:
  mutable std::mutex mutex_;
  std::map<std::uint64_t, std::pair<std::uint64_t, Names>> templates_;
};

}  // namespace rdbkit
