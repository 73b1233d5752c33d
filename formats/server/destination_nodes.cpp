#include "formats/server/destination_nodes.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/client/cluster_map.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

void DestinationNode::select(std::uint64_t wanted) {
  if (wanted == db) return;
  const Reply reply = connection.call({"SELECT"sv, std::string_view(std::to_string(wanted))});
  if (is_refusal(reply)) {
    connection.fail_for(
        reply, fmt::format("cannot use database {}", wanted),
        fmt::format("send its keys to another with --map-db {}=0, or choose the keys of one database with --db N",
                    wanted));
  }
  db = wanted;
}

DestinationNodes::DestinationNodes(const ServerUrl& url, const InputOptions& options, bool with_empty_primaries)
    : options_(options) {
  DestinationNode& first = nodes_.emplace_back(url, options);
  if (first.facts.is_cluster_node && !options.cluster)
    fail_in({.file = url.name()}, ErrorCode::bad_argument,
            "this is one node of a cluster; add --cluster to send each key to its owner");
  const std::vector<Primary> primaries =
      options.cluster ? ask_primaries(first.connection, first.facts, with_empty_primaries) : std::vector<Primary>();
  if (primaries.empty() && first.facts.is_replica)
    fail_in({.file = url.name()}, ErrorCode::bad_argument, "this is a replica; give the URL of its primary");
  if (primaries.empty()) return;

  nodes_.clear();
  owners_.resize(slot_count);
  for (const Primary& primary : primaries) {
    DestinationNode& node = nodes_.emplace_back(url_of(primary, url), options);
    by_address_[primary.address.text()] = &node;
    for (const SlotRange range : primary.slots)
      std::fill_n(&owners_[range.first], range.last - range.first + 1, &node);
  }
}

DestinationNode& DestinationNodes::owner_of(std::string_view key) {
  return is_cluster() ? *owners_[slot_of(key)] : nodes_.front();
}

// "MOVED 3999 127.0.0.1:6381"
DestinationNode* DestinationNodes::follow(const Reply& reply, const DestinationNode& from) {
  if (!is_cluster() || (!is_refusal(reply, "MOVED ") && !is_refusal(reply, "ASK "))) return nullptr;
  const std::vector<std::string_view> words = split(reply.text, ' ');
  const auto slot = parse_integer<std::uint16_t>(words[1]);
  const std::optional<ServerAddress> address = ServerAddress::parse(words.back());
  constexpr std::size_t max_nodes = 1000;
  if (!slot || *slot >= slot_count || !address || nodes_.size() > max_nodes) return nullptr;

  const ServerUrl url = url_at(*address, from.connection.url());
  DestinationNode*& node = by_address_[url.address.text()];
  if (node == nullptr) node = &nodes_.emplace_back(url, options_);
  if (words[0] == "MOVED") owners_[*slot] = node;
  return node;
}

}  // namespace rdbkit
