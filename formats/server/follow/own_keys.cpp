#include "formats/server/follow/own_keys.hpp"

#include "formats/server/scan/key_names.hpp"
#include "lib/base/digest.hpp"

namespace rdbkit {

OwnKeys::OwnKeys(DestinationNodes& nodes, const MemoryBudget& memory) : digests_(memory.digest_set()) {
  for (DestinationNode& node : nodes.all()) {
    node.wake();
    for (const std::uint64_t db : databases_to_scan(node.connection(), node.facts)) {
      for (KeyNames names(node.connection(), db); !names.is_done();) {
        for (const std::string& name : names.next_page()) {
          digests_.add(digest_of(name, db).high);
          names_.out().write_number(db);
          names_.write_sized(name);
        }
      }
    }
  }
  digests_.finish();
  count_ = digests_.size();
  is_taken_.resize(count_);
}

std::optional<std::uint64_t> OwnKeys::rank_of(const KeyName& key) const {
  if (count_ == 0) return std::nullopt;
  const std::optional<std::uint64_t> rank = digests_.rank_of(digest_of(key.name, key.db).high);
  return rank && !is_taken_[*rank] ? rank : std::nullopt;
}

void OwnKeys::take_over(const KeyName& key) {
  if (const std::optional<std::uint64_t> rank = rank_of(key)) {
    is_taken_[*rank] = true;
    --count_;
  }
}

void OwnKeys::for_each(const std::function<void(const KeyName&)>& visit) {
  KeyName key;
  for (Input input = names_.read(); count_ > 0 && !input.at_end();) {
    key.db = input.take_number<std::uint64_t>("database");
    key.name = Spool::take_sized(input);
    if (has(key)) visit(key);
  }
}

}  // namespace rdbkit
