// The commands of an AOF, one to a line, for finding the moment to go back to.
#pragma once

#include "formats/text/palette.hpp"
#include "lib/base/input_losses.hpp"
#include "lib/keyspace/aof/history.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {

struct ListingOptions {
  AofOptions aof;
  std::vector<std::string> commands;  // In lower case. If there are any, only those are listed.
  Filter filter;                      // By database, and by the names of keys.
  bool as_json = false;
  bool full = false;
  Palette palette;
};

// Damage is a loss, and the commands after it are listed too.
void list_commands(SnapshotFile& input, Sink& sink, const ListingOptions& options, InputLosses& losses,
                   Warnings& warnings);

}  // namespace rdbkit
