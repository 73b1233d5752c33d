#include "lib/client/locating.hpp"

#include <thread>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

ServerUrl url_from_sentinel(const Connection& sentinel, const Reply& host, const Reply& port) {
  const std::optional<ServerAddress> address = ServerAddress::parse(host.text + ":" + port.text);
  if (!address) sentinel.fail_with("the Sentinel names " + in_quotes(host.text) + ", which is no address");
  return url_at(*address, sentinel.url());
}

ServerUrl ask_sentinel_for_primary(Connection& sentinel) {
  const std::string_view service = sentinel.url().service;
  const Reply address = sentinel.call({"SENTINEL"sv, "GET-MASTER-ADDR-BY-NAME"sv, service});
  if (address.kind == Reply::Kind::null)
    sentinel.fail_with("the Sentinel knows no service " + in_quotes(service) + "; SENTINEL MASTERS lists them");
  if (address.items.size() != 2)
    sentinel.fail_for(address, "cannot ask for the service", "if this is no Sentinel, write redis://");
  return url_from_sentinel(sentinel, address.items[0], address.items[1]);
}

void check_has_caught_up(const ServerUrl& url, const ReplicationPoint& primary, const InputOptions& options) {
  Connection replica(url, options);
  const ServerFacts facts = ask_facts(replica);
  if (!facts.has_info) replica.fail_with("the replica does not say whether it is cut off; give the user +info");
  if (!facts.is_replica) replica.fail_with("this server is no replica any more");
  check_is_not_cut_off(replica, facts.replication);
  if (!primary.id.empty() && !wait_until_at(replica, primary))
    replica.fail_with("the replica does not catch up with its primary");
}

}  // namespace

// While a failover is under way, the Sentinel may name a server that has become a replica.
ServerUrl locate_primary(const ServerUrl& url, const InputOptions& options) {
  if (url.service.empty()) return url;
  Connection sentinel(url, options);
  const auto deadline = std::chrono::steady_clock::now() + options.timeout;
  do {
    Connection server(ask_sentinel_for_primary(sentinel), options);
    if (!ask_facts(server).is_replica) return server.url();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  } while (std::chrono::steady_clock::now() < deadline);
  sentinel.fail_with("the server that the Sentinel names stays a replica; try again when the failover is over");
}

std::vector<ServerUrl> ask_sentinel_for_replicas(const ServerUrl& url, const InputOptions& options) {
  Connection sentinel(url, options);
  std::vector<ServerUrl> urls;
  // The newer name, REPLICAS, needs 5.0.
  for (const Reply& replica : sentinel.call({"SENTINEL"sv, "SLAVES"sv, std::string_view(url.service)}).items) {
    if (member_of(replica, "flags").text == "slave" && member_of(replica, "master-link-status").text == "ok")
      urls.push_back(url_from_sentinel(sentinel, member_of(replica, "ip"), member_of(replica, "port")));
  }
  return urls;
}

ServerUrl choose_replica(const ServerUrl& primary, std::span<const ServerUrl> replicas,
                         const InputOptions& options) {
  Connection server(primary, options);
  const ReplicationPoint now = ask_replication(server).point;
  std::string reasons;
  for (const ServerUrl& replica : replicas) {
    try {
      check_has_caught_up(replica, now, options);
      return replica;
    } catch (const SystemError& error) {
      reasons += fmt::format(" ({})", error.what());
    }
  }
  server.fail_with(
      fmt::format("there is no replica to read{}; without --from-replicas, the primary is read", reasons));
}

void check_is_not_cut_off(const Connection& server, const ReplicationFacts& facts) {
  if (facts.is_cut_off) server.fail_with("this replica is cut off from its primary, so its data may be stale");
}

}  // namespace rdbkit
