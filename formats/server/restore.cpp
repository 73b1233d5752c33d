#include "formats/server/restore.hpp"

#include "formats/resp/resp_writer.hpp"
#include "formats/server/room.hpp"
#include "formats/server/search_sender.hpp"
#include "formats/server/sender.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

// While a cluster is upgraded, its nodes differ.
const Release& release_of_all(DestinationNodes& nodes) {
  const Release* oldest = nullptr;
  for (DestinationNode& node : nodes.all()) {
    const Release* release = node.facts.release;
    if (release == nullptr)
      node.connection().fail_with("the server does not say which release it is; give that as --target");
    if (oldest != nullptr && !release->loads(oldest->format) && !oldest->loads(release->format))
      node.connection().fail_with(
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
    constexpr auto rest_of_transaction = static_cast<std::int64_t>(largest_gentle_piece);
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

// In a transaction, a command is only checked. This one is left open, so the connection is of no further use.
void learn_plain_commands(Connection& server, ServerAbilities& abilities) {
  abilities.takes_pieces = !is_refusal(server.call({"MULTI"sv}));
  if (!abilities.takes_pieces) return;
  // By its name, and the number of its arguments.
  const auto takes = [&](const std::pair<const char*, std::size_t>& command) {
    std::vector<std::string> words(1 + command.second, "rdbkit-probe");
    words[0] = command.first;
    write_resp_words(server.out(), words);
    return !is_unavailable(server.next_reply());
  };
  constexpr std::pair<const char*, std::size_t> needed[] = {
      {"DEL", 1},      {"EXISTS", 1}, {"PERSIST", 1}, {"PEXPIRE", 2}, {"PSETEX", 3}, {"RENAME", 2},
      {"RENAMENX", 2}, {"RPUSH", 2},  {"SADD", 2},    {"HSET", 3},    {"ZADD", 3},   {"SETRANGE", 3}};
  abilities.has_unlink = takes({"UNLINK", 1});
  abilities.takes_pieces = std::ranges::all_of(needed, takes);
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

void fail_as_stopped() { fail(ErrorCode::bad_argument, "stopped by a signal"); }

void check_transactions_work(Connection& server) {
  for (const std::string_view command : {"MULTI"sv, "EXEC"sv}) {
    if (const Reply reply = server.call({command}); is_refusal(reply))
      server.fail_for(reply, "what RESTORE cannot bring needs a transaction to appear whole");
  }
}

Restore::Restore(const ServerUrl& url, const RestoreOptions& options, RestoreReport& report)
    : url_(url), options_(options), report_(report), nodes_(std::make_unique<DestinationNodes>(url, options)) {
  learn_abilities();
}

Restore::~Restore() = default;

void Restore::connect_again(bool with_empty_primaries) {
  nodes_.reset();
  nodes_ = std::make_unique<DestinationNodes>(url_, options_, with_empty_primaries);
}

void Restore::learn_abilities() {
  Connection& first = nodes_->all().front().connection();
  report_.release = options_.target != nullptr ? options_.target : &release_of_all(*nodes_);
  report_.uses_restore =
      !options_.avoids_restore && report_.release->has(Feature::restore_replaces) && takes_restore(first);
  report_.knows_size_limits = ask_setting(first, "client-query-buffer-limit").has_value();
  server_ = {.release = command_release(report_.release),
             .settings = settings_of(first, options_.settings),
             .has_restore = report_.uses_restore,
             .largest_piece = std::clamp(ask_client_memory_limit(first) / 8, 16 * kib, largest_gentle_piece),
             .may_fill = !options_.allows_eviction && has_memory_limit(*nodes_)};
  if (server_.may_fill) server_.packing_limits = packing_limits_of(first, options_.settings);
  clock_lead_ = ask_clock_lead(first);
  learn_plain_commands(first, server_);
}

RestorePlan& Restore::prepare(RestoreSource source) {
  ConvertParams& data = source.data;
  data.edits.drops_expired_at = present_time() + clock_lead_;
  plan_ = std::make_unique<RestorePlan>(source.inputs, data, server_);
  source.check_when_read();

  connect_again(plan_->has_code || !plan_->search_data.empty());
  search_ = std::make_unique<SearchSender>(*plan_, *nodes_, data, url_.db.value_or(data.edits.new_db_of(0)));
  check_databases(*plan_, url_, nodes_->all().front());
  if (plan_->has_transactions) check_transactions_work(nodes_->all().front().connection());
  if (server_.may_fill) check_keys_fit(*plan_, *nodes_, url_.db, options_.replaces);
  data.warnings->report();
  return *plan_;
}

void Restore::send() {
  options_.on_begin();
  report_.has_begun = true;
  report_.expired_keys = plan_->expired_keys;
  report_.left_out_libraries = plan_->left_out_libraries;
  report_.lacks_search_data = plan_->lacks_search_data;
  search_->send(options_, report_);
  send_plan(*plan_, {*nodes_, server_, url_, clock_lead_}, options_, report_);
  search_.reset();
  plan_.reset();
}

}  // namespace rdbkit
