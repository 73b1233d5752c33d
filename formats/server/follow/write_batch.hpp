// Writes on their way to the target. They go as one transaction, or into a cluster as one for each slot. So the
// source's own transactions stay whole as far as they can, and what a busy or moved node turns away can be sent again
// with no write done twice or out of order.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/key_name.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

using CommandWords = std::vector<std::string>;

class WriteBatch {
 public:
  WriteBatch(DestinationNodes& nodes, std::uint64_t max_bytes)
      : nodes_(nodes), max_bytes_(max_bytes), is_by_slot_(nodes.is_cluster()) {}

  // `key` is one of the command's. Throws if the target has no such database.
  void add(const KeyName& key, const CommandWords& words);
  // For each primary, after the others.
  void add_for_all(CommandWords words) { for_all_.push_back(std::move(words)); }
  // What has been added so far ends with a whole transaction of the source.
  void mark_whole();
  bool is_full() const;

  // Sends what is whole, and drops the rest. Throws if the target refuses any of it.
  void send();
  std::uint64_t sent_count() const { return sent_count_; }

 private:
  struct Write {
    KeyName key;
    std::uint64_t start;  // In the spool.
    std::uint64_t size;
  };
  using Transaction = std::vector<const Write*>;

  std::vector<Transaction> transactions_of(std::span<const Write> writes) const;
  void send_writes(std::span<const Write> writes);
  void write_transaction(Connection& server, const Transaction& writes);
  Reply read_transaction(Connection& server, const Transaction& writes);
  void note_refused(const Write& write, const std::string& why);

  DestinationNodes& nodes_;
  std::uint64_t max_bytes_;
  bool is_by_slot_;
  std::set<std::uint64_t> known_databases_ = {0};
  std::vector<Write> writes_;
  Spool commands_;
  std::vector<CommandWords> for_all_;
  std::size_t whole_writes_ = 0;
  std::size_t whole_for_all_ = 0;
  std::uint64_t sent_count_ = 0;
  std::optional<Error> refusal_;
  std::map<const Transaction*, const Write*> turned_away_;  // For each, the write that was refused first.
};

}  // namespace rdbkit
