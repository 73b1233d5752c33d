// Runs commands on a store, as one client of a server would.
#pragma once

#include <random>

#include "lib/keyspace/commands/command_table.hpp"
#include "lib/keyspace/store/store.hpp"

namespace rdbkit {

struct Session {
  // The commands since MULTI.
  struct Transaction {
    std::vector<std::vector<std::string>> commands;
    bool has_error = false;
  };

  // Tells the store of the keys that a command may name, ahead of running it.
  void expect(std::span<const std::string> command);
  // These throw only for a snapshot that is damaged or cannot be read.
  Reply execute(std::span<const std::string> command);
  // At once, even in a transaction. The number of words must suit the command.
  Reply run(const CommandSpec& command, Words words);

  Store& store;
  std::uint64_t db = 0;
  std::optional<Transaction> transaction;
  std::vector<std::string> slips;       // Of the last command: what a server obeys, and its user hardly means.
  std::uint64_t relative_expiries = 0;  // How many were given as durations.
  std::mt19937_64 random{store.is_loading() ? 0 : std::random_device()()};
};

}  // namespace rdbkit
