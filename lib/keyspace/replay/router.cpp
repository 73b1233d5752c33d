#include "lib/keyspace/replay/router.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "lib/base/digest.hpp"

namespace rdbkit {
namespace {

// The keys of so many bytes of commands stay in a core's own cache.
constexpr std::uint64_t target_partition_size = mib;
constexpr std::uint64_t fewest_partitions = 16;
constexpr std::uint64_t max_partitions = 2048;

std::size_t table_size(std::uint64_t wanted, std::uint64_t maximum) {
  return std::bit_ceil(std::clamp<std::uint64_t>(wanted, 256, maximum));
}

}  // namespace

Router::Router(const AofFiles& aof)
    : command_bytes_(aof.command_bytes()),
      snapshot_bytes_(aof.snapshot() != nullptr ? aof.command_files().front().start : 0),
      is_touched_(aof.snapshot() != nullptr ? table_size(command_bytes_, 64 * mib) : 0),
      is_linked_(table_size(command_bytes_ / 8, 2 * mib)) {}

std::size_t Router::root_of(std::size_t group) {
  while (parents_[group] != group) {
    parents_[group] = parents_[parents_[group]];
    group = parents_[group];
  }
  return group;
}

void Router::add(const LoggedCommand& command) {
  if (command.spec == nullptr || command.is_skipped) return;
  const Effect effect = command.spec->effect;
  touches_all_ |= effect == Effect::all_keys;
  if (effect != Effect::its_keys && effect != Effect::each_key) return;
  if (command.spec->keys == Keys::first && is_touched_.empty()) return;
  if (reads_unnamed_keys(*command.spec, command.words)) touches_all_ = links_all_ = true;

  find_keys(*command.spec, command.words, places_);
  const bool links = effect == Effect::its_keys && places_.size() > 1;
  if (links && parents_.empty()) {
    parents_.resize(is_linked_.size());
    std::iota(parents_.begin(), parents_.end(), 0);
  }
  std::optional<std::size_t> first_root;
  for (const std::size_t place : places_) {
    const std::uint64_t hash = lasting_hash(command.words[place]);
    if (!is_touched_.empty()) {
      auto touched = is_touched_[hash & (is_touched_.size() - 1)];
      touched_count_ += touched ? 0U : 1U;
      touched = true;
    }
    if (!links) continue;
    is_linked_[group_of(hash)] = true;
    const std::size_t root = root_of(group_of(hash));
    if (!first_root) first_root = root;
    parents_[root] = static_cast<std::uint32_t>(*first_root);
  }
}

void Router::finish() {
  for (std::size_t group = 0; group < parents_.size(); ++group)
    parents_[group] = static_cast<std::uint32_t>(root_of(group));
  // A key of the snapshot is taken to be this large, if nothing says that all of them will come.
  constexpr std::uint64_t typical_key_size = 256;
  const std::uint64_t stored_bytes =
      touches_all_ ? snapshot_bytes_ : std::min(snapshot_bytes_, touched_count_ * typical_key_size);
  const std::uint64_t wanted = (command_bytes_ + stored_bytes) / target_partition_size;
  partition_count_ = links_all_ ? 1 : std::bit_ceil(std::clamp(wanted, fewest_partitions, max_partitions));
}

std::size_t Router::partition_of(std::string_view key) const {
  const std::uint64_t hash = lasting_hash(key);
  std::size_t group = group_of(hash);
  if (!parents_.empty() && is_linked_[group]) group = parents_[group];
  return group & (partition_count_ - 1);
}

bool Router::may_be_touched(std::string_view key) const {
  return touches_all_ || is_touched_[lasting_hash(key) & (is_touched_.size() - 1)];
}

}  // namespace rdbkit
