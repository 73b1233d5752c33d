#pragma once

#include <random>

#include <rdbkit/keyspace.hpp>

#include "keyspace/store/store.hpp"

namespace rdbkit {

// Runs commands on a store, as one client of a server would.
struct Session {
  // Tells the store of the keys that a command may name, ahead of running it.
  void expect(std::span<const std::string> command);
  // Throws only for a snapshot that is damaged or cannot be read.
  Reply execute(std::span<const std::string> command);

  Store& store;
  std::uint64_t db = 0;
  std::vector<std::string> warnings;  // Of the last command, about what a server would do without a word.
  std::mt19937_64 random{std::random_device()()};
};

// In capitals, and in the order of the tables.
std::vector<std::string> command_names();

}  // namespace rdbkit
