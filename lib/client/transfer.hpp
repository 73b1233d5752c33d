// Takes a snapshot from a server as a replica would, and as fast as it comes. After SYNC, and perhaps a +FULLRESYNC
// line, it arrives in one of two forms. Until then a lone LF comes each second.
//
//   $<size>\r\n  snapshot          $EOF:<40 characters>\r\n  snapshot  <the same 40 characters>
#pragma once

#include "lib/client/connection.hpp"
#include "lib/io/file.hpp"
#include "lib/io/input_file.hpp"

namespace rdbkit {

struct Transfer {
  std::optional<File> snapshot;
  bool was_saved_first = false;  // The server has then replaced its own dump.rdb.
};

// Asks the server to keep off its disk, and to keep no later writes for us. False if it will use its disk anyway.
// Its setting may still say so.
bool announce_replica(Connection& server);

// A server lets a request join a save that is running for another, and the writes since that began would be missing.
// If that may have happened, a snapshot that was saved first is not taken, and there is none in the result.
//
// Throws unless it has all arrived. The connection is of no use afterwards.
Transfer receive_snapshot(Connection& server, bool may_join_older_save, const ProgressCallback& progress);

}  // namespace rdbkit
