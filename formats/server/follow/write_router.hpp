// Takes the commands of the source's stream, and puts in a batch those that do the same for the target. It throws for
// one that cannot be done exactly.
#pragma once

#include "formats/server/follow/followed_libraries.hpp"
#include "formats/server/follow/key_mapping.hpp"
#include "formats/server/follow/own_keys.hpp"
#include "formats/server/follow/plain_forms.hpp"
#include "lib/keyspace/commands/command_table.hpp"

namespace rdbkit {

// What is known of the target's data.
struct FollowedData {
  KeyMapping& mapping;
  OwnKeys& own_keys;
  PostponedKeys& postponed_keys;
  FollowedLibraries* libraries = nullptr;  // Null if functions are left alone.
  bool has_search_data = true;
  bool replaces = false;
};

class WriteRouter {
 public:
  WriteRouter(const FollowedData& data, PlainForms forms, DestinationNodes& nodes, WriteBatch& batch,
              std::uint64_t first_db)
      : data_(data), forms_(std::move(forms)), nodes_(nodes), batch_(batch), db_(first_db) {}

  // `now` is the source's time when it ran.
  void take(CommandWords words, UnixMs now);
  bool is_in_transaction() const { return is_in_transaction_; }

 private:
  struct NamedKey {
    std::size_t place;                 // Among the words.
    std::optional<KeyName> on_target;  // Nothing if it is not followed.
    bool is_written = true;
  };
  struct KeyRange {
    std::int64_t first = 0;
    std::int64_t last = 0;  // From the end, if it is negative.
    std::int64_t step = 1;
  };

  void route(CommandWords words);
  void route_other(CommandWords words, Words views);
  void check_spares_followed_keys(const CommandWords& words) const;
  std::vector<NamedKey> keys_at(const CommandWords& words, std::span<const std::size_t> places);
  void route_by_keys(CommandWords words, std::vector<NamedKey> keys);
  bool take_over_own_keys(const CommandWords& words, std::span<const NamedKey> keys);
  void add(CommandWords words, std::span<const NamedKey> keys);
  const KeyRange& key_range_of(const std::string& command);

  FollowedData data_;
  PlainForms forms_;
  DestinationNodes& nodes_;
  WriteBatch& batch_;
  std::uint64_t db_;
  bool is_in_transaction_ = false;
  UnixMs now_ = 0;
  std::map<std::string, KeyRange> module_commands_;
};

}  // namespace rdbkit
