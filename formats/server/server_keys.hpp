// The keys of a server or a cluster, to be read by name.
#pragma once

#include <deque>

#include "formats/dispatch/data_file.hpp"
#include "formats/server/fetch_options.hpp"
#include "formats/server/key_name.hpp"
#include "formats/server/scan/key_reader.hpp"
#include "formats/server/source_nodes.hpp"

namespace rdbkit {

class ServerKeys {
 public:
  ServerKeys(const ServerUrl& url, const FetchOptions& options);

  // A snapshot of those that exist now. Throws UsageError if one is refused.
  std::unique_ptr<DataFile> read(std::span<const KeyName> keys);
  std::unique_ptr<SnapshotBuilder> make_builder() const;

  // Whether one is a replica of the other, or both are of a third.
  bool shares_history_with(const ServerKeys& other) const;
  // If so, it waits until it has all that the other has now.
  void catch_up_with(ServerKeys& other);

 private:
  const ServerUrl url_;
  const FetchOptions& options_;
  SourceNodes nodes_;
  std::deque<KeyReader> readers_;  // One for each node.
};

}  // namespace rdbkit
