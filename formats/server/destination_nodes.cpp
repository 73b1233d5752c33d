#include "formats/server/destination_nodes.hpp"

#include <numeric>
#include <thread>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/client/cluster_map.hpp"
#include "lib/client/locating.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

DestinationNode::DestinationNode(const ServerUrl& url, const DestinationOptions& options) : options_(options) {
  connect(url);
  facts = ask_facts(*connection_);
}

void DestinationNode::connect(const ServerUrl& url) {
  connection_ = std::make_unique<Connection>(url, options_.client, options_.while_waiting);
  if (!options_.client_name.empty()) connection_->call({"CLIENT"sv, "SETNAME"sv, options_.client_name});
  last_use_ = std::chrono::steady_clock::now();
}

// The least `timeout` that a server can have is a second.
bool DestinationNode::has_idled() const {
  return std::chrono::steady_clock::now() - last_use_ > std::chrono::milliseconds(500);
}

void DestinationNode::wake() {
  if (has_idled()) {
    try {
      connection_->call({"PING"sv});
    } catch (const SystemError&) {
      if (!connection_->is_readable_within({})) throw;  // It is silent, and not closed.
      connect(ServerUrl(connection_->url()));
      if (ask_facts(*connection_).run_id != facts.run_id) connection_->fail_with("the server has been restarted");
    }
  }
  last_use_ = std::chrono::steady_clock::now();
}

void DestinationNode::select(std::uint64_t db) {
  wake();
  if (db == connection_->db()) return;
  connection_->select(
      db, fmt::format("send its keys to another with --map-db {}=0, or choose the keys of one database with --db N",
                      db));
}

DestinationNodes::DestinationNodes(const ServerUrl& given, const DestinationOptions& options,
                                   bool with_empty_primaries)
    : options_(options) {
  const ServerUrl url = locate_primary(given, options.client);
  DestinationNode& first = nodes_.emplace_back(url, options);
  if (first.facts.is_cluster_node && !options.client.cluster)
    fail_in({.file = url.name()}, ErrorCode::bad_argument,
            "this is one node of a cluster; add --cluster to send each key to its owner");
  const std::vector<Primary> primaries = options.client.cluster
                                             ? ask_primaries(first.connection(), first.facts, with_empty_primaries)
                                             : std::vector<Primary>();
  if (primaries.empty() && first.facts.is_replica)
    fail_in({.file = url.name()}, ErrorCode::bad_argument, "this is a replica; give the URL of its primary");
  if (primaries.empty()) return;

  nodes_.clear();
  owners_.resize(slot_count);
  for (const Primary& primary : primaries) {
    DestinationNode& node = nodes_.emplace_back(url_of(primary, url), options);
    by_address_[primary.address.text()] = &node;
    if (!primary.hostname.empty())
      by_address_[ServerAddress{primary.hostname, primary.address.port}.text()] = &node;
    for (const SlotRange range : primary.slots)
      std::fill_n(&owners_[range.first], range.last - range.first + 1, &node);
  }
}

DestinationNode& DestinationNodes::owner_of(std::string_view key) {
  return is_cluster() ? *owners_[slot_of(key)] : nodes_.front();
}

void DestinationNodes::flush() {
  for (DestinationNode& node : nodes_) {
    if (Output& out = node.connection().out(); !out.buffered().empty()) out.flush();
  }
}

// "MOVED 3999 127.0.0.1:6381"
DestinationNode* DestinationNodes::follow(const Reply& reply, DestinationNode& from) {
  if (!is_cluster() || !is_redirection(reply)) return nullptr;
  const std::vector<std::string_view> words = split(reply.text, ' ');
  const auto slot = parse_integer<std::uint16_t>(words[1]);
  const std::optional<ServerAddress> address = ServerAddress::parse(words.back());
  constexpr std::size_t max_nodes = 1000;
  if (!slot || *slot >= slot_count || !address || nodes_.size() > max_nodes) return nullptr;

  const ServerUrl url = url_at(*address, from.connection().url());
  DestinationNode*& node = by_address_[url.address.text()];
  if (node == nullptr) node = &nodes_.emplace_back(url, options_);
  if (words[0] == "MOVED") owners_[*slot] = node;
  return node;
}

std::optional<DestinationNodes::Refusal> DestinationNodes::exchange(std::uint64_t db,
                                                                    std::span<const std::string_view> keys,
                                                                    const KeyExchange& exchange) {
  const auto deadline = std::chrono::steady_clock::now() + options_.client.timeout;
  std::vector<std::size_t> due(keys.size());
  std::iota(due.begin(), due.end(), 0);
  for (unsigned round = 0; !due.empty(); ++round) {
    if (round > 1) std::this_thread::sleep_for(std::min(round, 20U) * std::chrono::milliseconds(5));
    if (round > 1 && options_.while_waiting) options_.while_waiting();
    for (DestinationNode& node : nodes_) node.select(db);
    std::vector<std::pair<std::size_t, DestinationNode*>> sent;
    for (const std::size_t index : std::exchange(due, {})) {
      sent.emplace_back(index, &owner_of(keys[index]));
      exchange.send(sent.back().second->connection(), index);
    }
    flush();
    std::optional<Refusal> lasting;
    for (const auto& [index, node] : sent) {
      const Reply reply = exchange.receive(node->connection(), index);
      if (!is_refusal(reply)) continue;
      const bool may_pass = follow(reply, *node) != nullptr || is_passing_refusal(reply);
      if (may_pass && std::chrono::steady_clock::now() < deadline) {
        due.push_back(index);
      } else if (!lasting) {
        lasting = {index, node->connection().words_of(reply)};
      }
    }
    if (lasting) return lasting;
  }
  return std::nullopt;
}

}  // namespace rdbkit
