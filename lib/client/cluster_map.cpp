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

// Nothing for a replica, or for a primary that has no slot and is down.
std::optional<Primary> parse_primary(std::string_view line) {
  constexpr std::size_t first_slot_field = 8;
  const std::vector<std::string_view> fields = split(line, ' ');
  if (fields.size() < first_slot_field) fail_as_no_node(line);
  const std::vector<std::string_view> flags = split(fields[2], ',');
  const auto has_flag = [&](std::string_view flag) { return std::ranges::count(flags, flag) > 0; };

  Primary primary{.id = std::string(fields[0]), .is_the_one_asked = has_flag("myself")};
  for (const std::string_view slots : std::span(fields).subspan(first_slot_field)) {
    if (slots.starts_with('[')) {
      primary.moving_slot = printable(slots.substr(1, slots.find('-') - 1), 10);
      continue;
    }
    const auto first = parse_integer<std::uint16_t>(slots.substr(0, slots.find('-')));
    const auto last = parse_integer<std::uint16_t>(slots.substr(slots.find('-') + 1));
    if (!first || !last || *first > *last || *last >= slot_count) fail_as_no_node(line);
    primary.slots.push_back({*first, *last});
  }
  const bool is_down = has_flag("fail") || has_flag("fail?") || has_flag("noaddr") || has_flag("handshake");
  if (!has_flag("master") || (primary.slots.empty() && is_down)) return std::nullopt;

  const std::vector<std::string_view> names = split(fields[1], ',');
  const std::optional<ServerAddress> address = ServerAddress::parse(names[0].substr(0, names[0].find('@')));
  if (!address && !primary.is_the_one_asked) fail_as_no_node(line);
  primary.address = address.value_or(ServerAddress());
  if (names.size() > 1 && ServerAddress::parse(std::string(names[1]) + ":1")) primary.hostname = names[1];
  return primary;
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
  for (const std::string_view line : split(nodes, '\n')) {
    const std::string_view fields = line.substr(0, line.find_last_not_of(" \t\r") + 1);
    if (fields.empty() || fields.starts_with("vars ")) continue;  // nodes.conf ends with such a line.
    std::optional<Primary> primary = parse_primary(fields);
    if (primary && (with_empty || !primary->slots.empty())) primaries.push_back(std::move(*primary));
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
    return parse_primaries(nodes.text, with_empty);
  } catch (const InputError& error) {
    server.fail_with(error.message() + "; `redis-cli --cluster check` tells more");
  }
}

std::optional<std::vector<SlotRange>> ask_own_slots(Connection& node) {
  const Reply nodes = node.call({"CLUSTER"sv, "NODES"sv});
  for (const std::string_view line : split(nodes.text, '\n')) {
    if (line.find(" myself,") == std::string_view::npos) continue;
    if (const std::optional<Primary> primary = parse_primary(line)) return primary->slots;
  }
  return std::nullopt;
}

ServerUrl url_at(const ServerAddress& address, const ServerUrl& teller) {
  ServerUrl url = teller;
  url.address = address;
  if (address.host.empty()) url.address.host = teller.address.host;
  if (url.vouching_host.empty()) url.vouching_host = teller.address.host;
  return url;
}

ServerUrl url_of(const Primary& primary, const ServerUrl& teller) {
  if (primary.is_the_one_asked) return teller;
  // Certificates are made for names.
  const bool goes_by_name = teller.uses_tls && !primary.hostname.empty();
  return url_at({goes_by_name ? primary.hostname : primary.address.host, primary.address.port}, teller);
}

}  // namespace rdbkit
