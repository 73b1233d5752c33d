// Reads keys from a server by their names, with no command that blocks it for long. Each key is weighed first. A small
// one is then read, among many others, by
//
//   expiry?  DUMP key  expiry?
//
// and again if the two expiries differ. Unlike a transaction, that works across slots and needs no permission.
#pragma once

#include "formats/server/scan/snapshot_builder.hpp"
#include "lib/base/warnings.hpp"
#include "lib/client/expiry_question.hpp"
#include "lib/client/pacer.hpp"

namespace rdbkit {

class KeyReader {
 public:
  // Throws for a replica that is cut off.
  KeyReader(std::unique_ptr<Connection> server, Pacer& pacer, Warnings& warnings);

  // For other commands, between calls of read().
  Connection& server() { return server_; }
  const ServerFacts& facts() const { return facts_; }
  std::uint64_t bytes_read() { return server_.input().offset(); }

  // From the database that is selected. A key that is gone is passed over. Throws UsageError for one that is refused.
  void read(std::span<const std::string> names, SnapshotBuilder& snapshot);

 private:
  struct Wanted {
    std::string_view name;
    std::uint64_t bytes = 0;
    unsigned attempts = 0;
  };

  std::vector<Reply> ask_of_each(std::span<const Wanted> keys, const std::function<void(std::size_t)>& send);
  void weigh(std::span<Wanted> keys);
  void weigh_by_length(std::span<Wanted> keys);
  void read_whole(std::vector<Wanted> keys, SnapshotBuilder& snapshot);
  bool receive_whole(Wanted& key, SnapshotBuilder& snapshot);
  bool read_in_pieces(const Wanted& key, SnapshotBuilder& snapshot);
  bool try_pieces(const Wanted& key, Type type, SnapshotBuilder& snapshot);
  [[noreturn]] void fail_for_key(std::string_view name, const Reply& refusal) const;

  std::unique_ptr<Connection> connection_;
  Connection& server_ = *connection_;
  ServerFacts facts_;
  ExpiryQuestion expiry_;
  Pacer& pacer_;
  Warnings& warnings_;
  std::uint64_t max_bytes_at_once_;
  bool has_memory_usage_ = true;
};

}  // namespace rdbkit
