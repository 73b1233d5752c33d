// The servers that are read for a URL: the one that it names, that of a Sentinel's service, or one for each shard of a
// cluster. Under --from-replicas each is a replica.
#pragma once

#include "lib/client/cluster_map.hpp"

namespace rdbkit {

struct SourceNode {
  ServerUrl url;
  ServerUrl primary;                            // The same, unless a replica was chosen.
  std::optional<std::vector<SlotRange>> slots;  // Those of its shard, if it has one and that is known.
};

class SourceNodes {
 public:
  // Throws for a node of a cluster, unless the options say what is to be read of that.
  SourceNodes(const ServerUrl& url, const InputOptions& options);

  const std::vector<SourceNode>& all() const { return nodes_; }
  bool is_whole_cluster() const { return !primaries_.empty(); }
  bool is_lone_shard() const { return is_lone_shard_; }
  // Whether the URL names a database, and others may have keys.
  bool has_other_databases() const { return has_other_databases_; }
  // To the one node that there is. It may be asked for once.
  std::unique_ptr<Connection> connect();
  // Before and after a whole cluster is read.
  void check_no_slot_moves() const;

 private:
  void add_lone_server(const ServerUrl& url, Connection& server, const ServerFacts& facts);
  void add_shard(const Primary& primary, const ServerUrl& teller);

  const InputOptions& options_;
  std::unique_ptr<Connection> first_asked_;
  std::vector<SourceNode> nodes_;
  std::vector<Primary> primaries_;  // One for each node, if they are a whole cluster.
  bool is_lone_shard_ = false;
  bool has_other_databases_ = false;
};

}  // namespace rdbkit
