// Saving what is whole in a damaged snapshot. docs/architecture.md explains the method.
#pragma once

#include <string>
#include <vector>

#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"
#include "lib/snapshot/records/scan.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

struct KeyNote {
  std::uint64_t offset = 0;
  std::uint64_t db = 0;
  std::string key;
  std::string reason;
};

// Bytes that were given up. Of a file that was cut between two records, there are none to show for it.
struct Gap {
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::string cause;
  bool is_one_record = false;  // Its bounds are certain, so it says nothing of the keys after it.

  // The keys from here to the next gap or database selection. The lost bytes may have selected another database
  // than `assumed_db`, and may have held the expiry of the first key.
  std::uint64_t assumed_db = 0;
  bool starts_database = false;  // The counts or the names show that they did, though not which.
  std::uint64_t keys_after = 0;
  std::vector<std::string> first_keys_after;
  std::string last_key_after;
};

// Bytes among the commands of an AOF that were given up.
struct CommandGap {
  std::string file;
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::string cause;
  std::optional<std::uint64_t> assumed_db;  // Of the commands after it, if it may have held a SELECT.
};

struct CommandRepair {
  std::uint64_t commands = 0;  // That were kept.
  std::vector<CommandGap> gaps;
  std::uint64_t gap_count = 0;  // Only the first ones are listed.
  // Something is in doubt that is no gap: the manifest was mended, or a command that fails was kept.
  bool has_doubt = false;
};

struct RepairReport {
  static constexpr std::size_t max_listed = 10'000;

  enum class Checksum { right, wrong, absent, unreachable };

  std::string file;
  const Release* written_for = nullptr;
  std::uint64_t keys = 0;
  std::uint64_t announced_keys = 0;  // By the size hints that were found.
  std::uint64_t missing_keys = 0;    // Of those.
  std::uint64_t copies = 0;          // Records that the file has twice, with the same value.
  std::uint64_t highest_db = 0;
  Checksum checksum = Checksum::unreachable;
  std::string wrapper_damage;            // Why the input could be unpacked only in part, if that is so.
  std::vector<std::string> notes;        // What was done to find the snapshot in the file.
  std::vector<std::string> left_behind;  // The files and commands of an AOF that the result lacks.
  std::vector<Gap> gaps;
  std::vector<KeyNote> lost_keys;
  std::vector<KeyNote> rebuilt_keys;
  std::vector<KeyNote> doubtful_keys;  // Kept as they are.
  std::vector<KeyNote> empty_keys;     // Left out, as a server would leave them.
  std::vector<KeyNote> partial_keys;   // Kept without some of their elements.
  std::uint64_t lost_collections = 0;  // The lost keys that might have been, if that was not asked for.
  // The keys that were unpacked from corrupt data, which are all from some key on. Only the first ones are listed.
  std::uint64_t garbled_count = 0;
  std::vector<KeyNote> garbled_keys;
  std::uint64_t dropped_for_target = 0;
  std::optional<CommandRepair> aof;  // All above is then about its snapshot, apart from `keys`.

  // Nothing was lost, and nothing is in doubt.
  bool is_complete() const;
  // What the checksum leaves open, as a sentence. Empty if it is right.
  std::string_view checksum_doubt() const;
};

struct RepairOptions {
  const Release* target = nullptr;
  LossKinds allow_loss;  // For what the target cannot hold.
  bool keeps_partial_keys = false;
  Resources resources;
};

// Throws if the input is no snapshot at all, or an intact one of a version that we do not know.
RepairReport repair(SnapshotFile& snapshot, Sink& sink, const RepairOptions& options, const LossCallback& on_loss);

}  // namespace rdbkit
