#include "formats/server/restore.hpp"

#include "formats/resp/resp_writer.hpp"
#include "formats/server/room.hpp"
#include "formats/server/search_sender.hpp"
#include "formats/server/sender.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// While a cluster is upgraded, its nodes differ.
const Release& release_of_all(DestinationNodes& nodes) {
  const Release* oldest = nullptr;
  for (DestinationNode& node : nodes.all()) {
    const Release* release = node.facts.release;
    if (release == nullptr)
      node.connection.fail_with("the server does not say which release it is; give that as --target");
    if (oldest != nullptr && !release->loads(oldest->format) && !oldest->loads(release->format))
      node.connection.fail_with(
          "the nodes are of releases that do not load each other's data; give one that all do as --target");
    if (oldest == nullptr || !release->loads(oldest->format)) oldest = release;
  }
  return *oldest;
}

// A server hangs up on a command that is longer than either limit.
Settings settings_of(Connection& server, Settings settings) {
  const auto limit = [&](std::string_view name) {
    return parse_integer<std::int64_t>(ask_setting(server, name).value_or(""));
  };
  constexpr std::int64_t min_limit = 1 << 20;
  const bool is_given = settings.longest_argument != Settings().longest_argument;
  if (!is_given)
    settings.longest_argument =
        std::max(limit("proto-max-bulk-len").value_or(settings.longest_argument), min_limit);
  if (const std::optional<std::int64_t> buffer = limit("client-query-buffer-limit")) {
    constexpr auto rest_of_transaction = static_cast<std::int64_t>(2 * largest_transaction);
    settings.longest_argument =
        std::min(settings.longest_argument, std::max(*buffer, min_limit) - rest_of_transaction);
  }
  return settings;
}

// All releases know the older names.
Settings packing_limits_of(Connection& server, const Settings& given) {
  Settings limits;
  for (const std::string_view name :
       {"hash-max-ziplist-entries", "hash-max-ziplist-value", "zset-max-ziplist-entries", "zset-max-ziplist-value",
        "set-max-intset-entries", "set-max-listpack-entries", "set-max-listpack-value", "list-max-ziplist-size"}) {
    const std::string value = ask_setting(server, name).value_or("");
    if (parse_integer<std::int64_t>(value)) limits.set(name, value);
  }
  for (const auto& [name, value] : given.given) limits.set(name, value);
  return limits;
}

// No server takes this payload, so the question changes nothing.
bool takes_restore(Connection& server) {
  return !is_unavailable(server.call({"RESTORE"sv, "rdbkit-probe"sv, "0"sv, "?"sv}));
}

// If MULTI were refused, the commands sent after it would run one by one.
void check_transactions_work(Connection& server) {
  for (const std::string_view command : {"MULTI"sv, "EXEC"sv}) {
    if (const Reply reply = server.call({command}); is_refusal(reply))
      server.fail_for(reply, "some keys need a transaction to appear whole, since RESTORE cannot be used for them");
  }
}

void check_databases(const RestorePlan& plan, const ServerUrl& url, DestinationNode& node) {
  if (url.db && plan.databases.size() > 1) {
    fail_in(
        {.file = url.name()}, ErrorCode::bad_argument,
        "the URL names one database, but the keys are of {}; choose one with --db, or take the number off the URL",
        counted(plan.databases.size(), "database"));
  }
  for (const std::uint64_t db : plan.databases) node.select(url.db.value_or(db));
}

}  // namespace

void restore(const OpenInputs& open_inputs, const ServerUrl& url, const RestoreOptions& options,
             RestoreReport& report) {
  std::optional<DestinationNodes> nodes(std::in_place, url, options.client);
  Connection& first = nodes->all().front().connection;
  report.release = options.target != nullptr ? options.target : &release_of_all(*nodes);
  report.uses_restore =
      !options.avoids_restore && report.release->has(Feature::restore_replaces) && takes_restore(first);
  ServerAbilities server{command_release(report.release), settings_of(first, options.settings), report.uses_restore,
                         nodes->is_cluster(), !options.allows_eviction && has_memory_limit(*nodes)};
  if (server.may_fill) server.packing_limits = packing_limits_of(first, options.settings);
  report.knows_size_limits = ask_setting(first, "client-query-buffer-limit").has_value();
  const UnixMs clock_lead = ask_clock_lead(first);

  auto [inputs, data, check_when_read] = open_inputs();
  data.edits.drops_expired_at = present_time() + clock_lead;
  RestorePlan plan(inputs, data, server);

  check_when_read();

  // A server may have dropped a connection that was idle for so long.
  nodes.emplace(url, options.client, plan.has_code || !plan.search_data.empty());
  const SearchSender search(plan, *nodes, data, url.db.value_or(data.edits.new_db_of(0)));
  check_databases(plan, url, nodes->all().front());
  if (plan.has_transactions) check_transactions_work(nodes->all().front().connection);
  if (server.may_fill) check_keys_fit(plan, *nodes, url.db, options.replaces);
  data.warnings->report();

  report.has_begun = true;
  report.expired_keys = plan.expired_keys;
  report.left_out_libraries = plan.left_out_libraries;
  report.lacks_search_data = plan.lacks_search_data;
  search.send(options, report);
  send_plan(plan, {*nodes, server, url, clock_lead}, options, report);
}

}  // namespace rdbkit
