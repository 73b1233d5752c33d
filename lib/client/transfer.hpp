// Takes a snapshot from a server as a replica would, and as fast as it comes. After SYNC, and perhaps a +FULLRESYNC
// line, it arrives in one of two forms. Until then a lone LF comes each second.
//
//   $<size>\r\n  snapshot          $EOF:<40 characters>\r\n  snapshot  <the same 40 characters>
#pragma once

#include "lib/client/server_facts.hpp"
#include "lib/io/file.hpp"
#include "lib/io/input_file.hpp"

namespace rdbkit {

struct Transfer {
  std::optional<File> snapshot;
  bool was_saved_first = false;  // The server has then replaced its own dump.rdb.
};

enum class Wanted { snapshot, snapshot_and_writes };

// Asks the server to keep off its disk. False if it will use its disk anyway. Its setting may still say so.
bool announce_replica(Connection& server, Wanted wanted);

// A server lets a request join a save that is running for another, and the writes since that began would be missing.
// If that may have happened, a snapshot that was saved first is not taken, and there is none in the result.
//
// Throws unless it has all arrived. The connection is of no use afterwards.
Transfer receive_snapshot(Connection& server, bool may_join_older_save, const ProgressCallback& progress);

struct StreamStart {
  Transfer transfer;
  ReplicationPoint point;
};

// By PSYNC. The writes since the snapshot follow on the connection, once it has sent an ACK.
StreamStart start_stream(Connection& server, const ProgressCallback& progress);
// The same on a new connection, from where the last one broke off. Returns the ID that the stream has from now on,
// or nothing if the server no longer has all that came since. Throws for any other refusal.
std::optional<std::string> resume_stream(Connection& server, const ReplicationPoint& reached);

}  // namespace rdbkit
