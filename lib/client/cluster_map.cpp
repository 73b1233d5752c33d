#include "lib/client/cluster_map.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

[[noreturn]] void fail_as_no_node(std::string_view line) {
  fail(ErrorCode::bad_command, "the list of nodes has a line that names no node: {}", in_quotes(line));
}

class NodeLine {
 public:
  explicit NodeLine(std::string_view line) : line_(line), fields_(split(line, ' ')) {
    if (fields_.size() < first_slot_field) fail_as_no_node(line);
  }

  bool has_flag(std::string_view flag) const { return std::ranges::count(split(fields_[2], ','), flag) > 0; }
  bool is_down() const {
    return has_flag("fail") || has_flag("fail?") || has_flag("noaddr") || has_flag("handshake");
  }
  std::string_view id_of_primary() const { return fields_[3]; }
  std::span<const std::string_view> slots() const { return std::span(fields_).subspan(first_slot_field); }

  ClusterNode node() const {
    ClusterNode node{.id = std::string(fields_[0]), .is_the_one_asked = has_flag("myself")};
    const std::vector<std::string_view> names = split(fields_[1], ',');
    const std::optional<ServerAddress> address = ServerAddress::parse(names[0].substr(0, names[0].find('@')));
    if (!address && !node.is_the_one_asked && has_flag("master")) fail_as_no_node(line_);
    node.address = address.value_or(ServerAddress{.port = 0});
    if (names.size() > 1 && ServerAddress::parse(std::string(names[1]) + ":1")) node.hostname = names[1];
    return node;
  }

 private:
  static constexpr std::size_t first_slot_field = 8;

  std::string_view line_;
  std::vector<std::string_view> fields_;
};

// Nothing for a replica, or for a primary that has no slot and is down.
std::optional<Primary> parse_primary(std::string_view text) {
  const NodeLine line(text);
  if (!line.has_flag("master") || (line.slots().empty() && line.is_down())) return std::nullopt;
  Primary primary{line.node()};
  for (const std::string_view slots : line.slots()) {
    if (slots.starts_with('[')) {
      primary.moving_slot = printable(slots.substr(1, slots.find('-') - 1), 10);
      continue;
    }
    const auto first = parse_integer<std::uint16_t>(slots.substr(0, slots.find('-')));
    const auto last = parse_integer<std::uint16_t>(slots.substr(slots.find('-') + 1));
    if (!first || !last || *first > *last || *last >= slot_count) fail_as_no_node(text);
    primary.slots.push_back({*first, *last});
  }
  return primary;
}

// CLUSTER NODES does not show which of a node's names its clients are to use. CLUSTER SLOTS has, for each range:
//   first  last  [endpoint port id ...]...
void note_preferred_names(Connection& server, std::vector<Primary>& primaries) {
  if (std::ranges::all_of(primaries, &std::string::empty, &Primary::hostname)) return;
  std::set<std::string> endpoints;
  for (const Reply& range : server.call({"CLUSTER"sv, "SLOTS"sv}).items) {
    for (const Reply& node : range.items) {
      if (!node.items.empty() && !node.items[0].text.empty()) endpoints.insert(node.items[0].text);
    }
  }
  const auto is_preferred = [&](const Primary& primary) { return endpoints.contains(primary.hostname); };
  const bool prefers_names = std::ranges::any_of(primaries, is_preferred);
  for (Primary& primary : primaries) {
    primary.goes_by_hostname = prefers_names;
    for (ClusterNode& replica : primary.replicas) replica.goes_by_hostname = prefers_names;
  }
}

// Valkey 9 and Redis 8.4 can move whole slots at once, which CLUSTER NODES does not show either.
bool is_moving_slots_atomically(Connection& node) {
  Reply moves = node.call({"CLUSTER"sv, "GETSLOTMIGRATIONS"sv});
  if (is_refusal(moves)) moves = node.call({"CLUSTER"sv, "MIGRATION"sv, "STATUS"sv, "ALL"sv});
  return std::ranges::any_of(moves.items, [](const Reply& move) {
    const std::string& state = member_of(move, "state").text;
    return state != "success" && state != "completed" && state != "failed" && !state.starts_with("cancel");
  });
}

void check_each_slot_has_one_owner(const std::vector<Primary>& primaries) {
  std::vector<SlotRange> ranges = {{slot_count, slot_count}};
  for (const Primary& primary : primaries) ranges.insert(ranges.end(), primary.slots.begin(), primary.slots.end());
  std::ranges::sort(ranges, {}, &SlotRange::first);
  std::uint64_t due = 0;
  for (const SlotRange range : ranges) {
    if (range.first < due) fail(ErrorCode::wrong_slot, "two nodes of the cluster claim slot {}", range.first);
    if (range.first > due)
      fail(ErrorCode::wrong_slot, "no node of the cluster has slots {}-{}", due, range.first - 1);
    due = range.last + 1;
  }
}

}  // namespace

std::vector<Primary> parse_primaries(std::string_view nodes, bool with_empty) {
  std::vector<Primary> primaries;
  std::vector<NodeLine> replicas;
  for (const std::string_view line : split(nodes, '\n')) {
    const std::string_view fields = line.substr(0, line.find_last_not_of(" \t\r") + 1);
    if (fields.empty() || fields.starts_with("vars ")) continue;  // nodes.conf ends with such a line.
    if (const NodeLine node(fields); node.has_flag("slave") && !node.is_down()) replicas.push_back(node);
    std::optional<Primary> primary = parse_primary(fields);
    if (primary && (with_empty || !primary->slots.empty())) primaries.push_back(std::move(*primary));
  }
  for (const NodeLine& replica : replicas) {
    const auto primary = std::ranges::find(primaries, replica.id_of_primary(), &Primary::id);
    if (primary != primaries.end()) primary->replicas.push_back(replica.node());
  }
  check_each_slot_has_one_owner(primaries);
  const auto first_slot = [](const Primary& primary) {
    return primary.slots.empty() ? slot_count : primary.slots[0].first;
  };
  std::ranges::sort(primaries, {}, first_slot);
  return primaries;
}

std::vector<Primary> ask_primaries(Connection& server, const ServerFacts& facts, bool with_empty) {
  if (facts.release != nullptr && !facts.is_cluster_node) return {};
  const Reply nodes = server.call({"CLUSTER"sv, "NODES"sv});
  if (is_refusal_with(nodes, "cluster support disabled")) return {};
  if (nodes.kind != Reply::Kind::string)
    server.fail_for(nodes, "cannot list the nodes", "--cluster needs +cluster|nodes");
  try {
    std::vector<Primary> primaries = parse_primaries(nodes.text, with_empty);
    note_preferred_names(server, primaries);
    return primaries;
  } catch (const InputError& error) {
    server.fail_with(error.message() + "; `redis-cli --cluster check` tells more");
  }
}

std::optional<Primary> ask_own_shard(Connection& node) {
  const Reply nodes = node.call({"CLUSTER"sv, "NODES"sv});
  for (const std::string_view line : split(nodes.text, '\n')) {
    if (line.find(" myself,") != std::string_view::npos) return parse_primary(line);
  }
  return std::nullopt;
}

void check_is_at_rest(Connection& node, const Primary& expected) {
  const auto is_same_range = [](SlotRange left, SlotRange right) {
    return left.first == right.first && left.last == right.last;
  };
  constexpr std::string_view outcome = "being moved, so keys could be missed; try again when that is over";
  for (const Primary& primary : ask_primaries(node, {}, true)) {
    if (!primary.is_the_one_asked) continue;
    if (primary.moving_slot) node.fail_with(fmt::format("slot {} is {}", *primary.moving_slot, outcome));
    if (is_moving_slots_atomically(node)) node.fail_with(fmt::format("slots are {}", outcome));
    if (primary.id == expected.id && std::ranges::equal(primary.slots, expected.slots, is_same_range)) return;
  }
  node.fail_with("this node no longer has the slots that it had, so keys could be missed; try again");
}

ServerUrl url_of(const ClusterNode& node, const ServerUrl& teller) {
  if (node.is_the_one_asked) return teller;
  // Certificates are made for names.
  const bool goes_by_name = (teller.uses_tls || node.goes_by_hostname) && !node.hostname.empty();
  return url_at({goes_by_name ? node.hostname : node.address.host, node.address.port}, teller);
}

}  // namespace rdbkit
