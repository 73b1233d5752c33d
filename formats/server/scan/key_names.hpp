// Lists the keys of a server by SCAN. One that is there throughout comes at least once.
#pragma once

#include "lib/client/server_facts.hpp"

namespace rdbkit {

// Those that have keys, or all if the server does not say. It may select another.
std::vector<std::uint64_t> databases_to_scan(Connection& server, const ServerFacts& facts);

class KeyNames {
 public:
  // What the server is to leave out. Empty for nothing.
  struct Choice {
    std::string pattern;
    std::string_view type;
  };

  // Selects the database.
  KeyNames(Connection& server, std::uint64_t db);

  bool is_done() const { return is_done_; }
  // It may be empty. A server may be too old for a part of the choice.
  std::vector<std::string> next_page(const Choice& choice = {});

 private:
  Connection& server_;
  std::string cursor_ = "0";
  bool is_done_ = false;
  bool takes_type_ = true;
};

}  // namespace rdbkit
