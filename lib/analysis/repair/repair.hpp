// Saving what is whole in a damaged snapshot. docs/repair.md explains the method.
#pragma once

#include <string>
#include <vector>

#include "snapshot/encode/loss_gate.hpp"
#include "snapshot/open/snapshot_file.hpp"
#include "snapshot/records/scan.hpp"
#include "snapshot/spec/release.hpp"

namespace rdbkit {

struct KeyNote {
  std::uint64_t offset = 0;
  std::uint64_t db = 0;
  std::string key;
  std::string reason;
};

// Bytes that were given up. Of a file that was cut between two records, there are none to show for it.
struct Gap {
  static constexpr std::size_t most_keys_named = 10'000;

  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::string cause;
  bool is_one_record = false;  // Its bounds are certain, so it says nothing about the keys after it.

  // The keys from here to the next gap or database selection. The lost bytes may have selected another database
  // than `assumed_db`, and may have held the expiry of the first key.
  std::uint64_t assumed_db = 0;
  std::uint64_t keys_after = 0;
  std::vector<std::string> first_keys_after;
  std::string last_key_after;
};

struct RepairReport {
  enum class Checksum { right, wrong, absent, unreachable };

  std::string file;
  const Release* written_for = nullptr;
  std::uint64_t keys = 0;
  std::uint64_t announced_keys = 0;  // By the size hints that were found.
  std::uint64_t highest_db = 0;
  Checksum checksum = Checksum::unreachable;
  std::string wrapper_damage;            // Why the input could be unpacked only in part, if that is so.
  std::vector<std::string> left_behind;  // What the other files of an AOF hold.
  std::vector<Gap> gaps;
  std::vector<KeyNote> lost_keys;
  std::vector<KeyNote> rebuilt_keys;
  std::vector<KeyNote> doubtful_keys;  // Kept as they are.
  std::vector<KeyNote> empty_keys;     // Left out, as a server would leave them.
  std::uint64_t dropped_for_target = 0;

  // Nothing was lost, and nothing is in doubt.
  bool is_complete() const;
  // What the checksum leaves open, as a sentence. Empty if it is right.
  std::string_view checksum_doubt() const;
};

struct RepairOptions {
  const Release* target = nullptr;
  bool allow_loss = false;  // For what the target cannot hold.
  Resources resources;
};

// Throws if the input is no snapshot at all, or an intact one of a version that we do not know.
RepairReport repair(SnapshotFile& snapshot, Sink& sink, const RepairOptions& options, const LossCallback& on_loss);

}  // namespace rdbkit
