// Is a replica to the source: it takes a snapshot, and then puts the stream of writes in a journal, on a thread of
// its own. It resumes a link that drops.
//
// It always acknowledges offset 0. So WAIT never counts it, and FAILOVER never hands over to it.
#pragma once

#include <atomic>
#include <thread>

#include "formats/server/fetch_options.hpp"
#include "formats/server/follow/journal.hpp"
#include "lib/client/cluster_map.hpp"

namespace rdbkit {

class SourceLink {
 public:
  // `url` is as the user gave it, and `server` the one that was chosen for it.
  SourceLink(ServerUrl url, std::unique_ptr<Connection> server, const InputOptions& options);
  SourceLink(const SourceLink&) = delete;
  SourceLink& operator=(const SourceLink&) = delete;
  ~SourceLink() { close(); }

  const ServerFacts& facts() const { return facts_; }
  // Returns the snapshot. The journal fills from then on.
  File start(const FetchOptions& options);
  void close();

  Journal& journal() { return journal_; }
  // The one that is selected where the stream starts.
  std::uint64_t first_db() const { return first_db_; }
  UnixMs clock_lead() const { return clock_lead_; }
  // The size that the journal will have with all that the source has written by now. Throws if it cannot say.
  std::uint64_t ask_journal_size();

 private:
  struct Closed {};

  void receive_stream();
  void receive_until_break();
  void resume();
  bool try_to_resume();
  void check_is_open() const;

  const ServerUrl url_;
  const ServerUrl node_;
  const InputOptions& options_;
  std::atomic<bool> is_closed_ = false;
  std::unique_ptr<Connection> server_;
  ServerFacts facts_;
  std::optional<Primary> shard_;  // If it is of a cluster.
  UnixMs clock_lead_;
  std::uint64_t first_db_ = 0;
  std::mutex id_mutex_;
  ReplicationPoint start_;  // Its ID changes with a failover.
  Journal journal_;
  std::thread receiver_;
};

}  // namespace rdbkit
