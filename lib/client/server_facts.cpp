#include "lib/client/server_facts.hpp"

#include <map>
#include <thread>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

using InfoFields = std::map<std::string, std::string, std::less<>>;

constexpr std::string_view keyspace_heading = "# Keyspace";

InfoFields fields_in(const Reply& info) {
  InfoFields fields;
  for (const std::string_view line : split(info.text, '\n')) {
    if (line.starts_with(keyspace_heading)) fields.emplace(keyspace_heading, "");
    const std::size_t colon = line.find(':');
    if (colon != std::string_view::npos)
      fields.emplace(line.substr(0, colon), line.substr(colon + 1, line.find('\r') - colon - 1));
  }
  return fields;
}

// Of "ip=10.0.0.2,port=6379,state=online".
std::string_view part_of(std::string_view field, std::string_view name) {
  for (const std::string_view part : split(field, ',')) {
    if (part.substr(0, part.find('=')) == name) return part.substr(part.find('=') + 1);
  }
  return {};
}

ReplicationFacts replication_in(InfoFields& fields) {
  const auto offset = parse_integer<std::uint64_t>(fields["master_repl_offset"]);
  ReplicationFacts facts{
      .point = {offset ? fields["master_replid"] : "", offset.value_or(0)},
      .former_id = fields["master_replid2"],
      .backlog_start = parse_integer<std::uint64_t>(fields["repl_backlog_first_byte_offset"]).value_or(0),
      .is_cut_off = fields["master_link_status"] == "down",
      .counts_replicas = fields.contains("min_slaves_good_slaves")};
  for (const auto& [name, field] : fields) {
    if (!name.starts_with("slave") || part_of(field, "state") != "online") continue;
    const auto address = ServerAddress::parse(fmt::format("{}:{}", part_of(field, "ip"), part_of(field, "port")));
    if (address) facts.replicas.push_back(*address);
  }
  return facts;
}

Reply first_info(Connection& server) {
  try {
    return server.call({"INFO"sv});
  } catch (const SystemError& error) {
    if (!server.is_readable_within({})) throw;
    fail_in(error.place(), ErrorCode::io,
            "{} when it was asked for INFO, as a proxy such as Twemproxy does; give the URL of each server behind "
            "it, or to write through it, send it the commands from `rdbkit convert --to resp --no-restore`",
            error.message());
  }
}

// HELLO needs no permission, and has the most important ones under other names.
InfoFields ask_info(Connection& server) {
  const Reply info = first_info(server);
  if (info.kind == Reply::Kind::string) return fields_in(info);
  InfoFields fields;
  const Reply hello = server.call({"HELLO"sv, "2"sv});
  for (std::size_t name = 0; name + 1 < hello.items.size(); name += 2)
    fields.emplace(hello.items[name].text, hello.items[name + 1].text);
  fields[fields["server"] + "_version"] = fields["version"];
  fields["redis_mode"] = fields["mode"];
  return fields;
}

}  // namespace

ServerFacts ask_facts(Connection& server) {
  InfoFields fields = ask_info(server);
  const auto number = [&](const char* name) { return parse_integer<std::uint64_t>(fields[name]).value_or(0); };
  const std::string mode = fields["server_mode"] + fields["redis_mode"];
  if (mode == "sentinel")
    server.fail_with("this is a Sentinel, which has no data; write redis+sentinel://host:port/SERVICE");

  const bool is_valkey = !fields["valkey_version"].empty();
  const std::string version = fields[is_valkey ? "valkey_version" : "redis_version"];
  ServerFacts facts{.release = release_of_server(is_valkey, version),
                    .version = version,
                    .is_cluster_node = mode == "cluster",
                    .is_replica = fields["role"] == "slave" || fields["role"] == "replica"};
  if (facts.release != nullptr && facts.release->is_since("", "9.0")) server.nudge_when_silent();
  facts.has_info = number("used_memory") > 0;
  facts.is_saving = number("rdb_bgsave_in_progress") > 0;
  if (number("maxmemory") > 0) {
    const std::uint64_t limit = number("maxmemory") + number("mem_not_counted_for_evict");
    facts.memory_left = limit - std::min(limit, number("used_memory"));
  }
  facts.evicts_when_full = fields["maxmemory_policy"] != "noeviction";
  facts.evicted_keys = number("evicted_keys");
  for (const auto& [name, value] : fields) {
    const auto db = name.starts_with("db") ? parse_integer<std::uint64_t>(name.substr(2)) : std::nullopt;
    if (!db) continue;
    facts.databases_in_use.insert(*db);
    for (const char* count : {"subexpiry", "keys_with_volatile_items"})
      facts.may_have_field_expiries |= !part_of(value, count).empty() && part_of(value, count) != "0";
  }
  facts.lists_databases = fields.contains(keyspace_heading);
  facts.libraries = number("number_of_libraries");
  facts.run_id = fields["run_id"];
  facts.replication = replication_in(fields);
  return facts;
}

ReplicationFacts ask_replication(Connection& server) {
  InfoFields fields = fields_in(server.call({"INFO"sv, "replication"sv}));
  return replication_in(fields);
}

bool wait_until_at(Connection& server, const ReplicationPoint& point) {
  const auto deadline = std::chrono::steady_clock::now() + server.timeout();
  for (std::chrono::milliseconds pause(1); std::chrono::steady_clock::now() < deadline;) {
    const ReplicationPoint reached = ask_replication(server).point;
    if (reached.id == point.id && reached.offset >= point.offset) return true;
    std::this_thread::sleep_for(pause);
    pause = std::min(2 * pause, std::chrono::milliseconds(50));
  }
  return false;
}

std::uint64_t ask_client_memory_limit(Connection& server) {
  std::uint64_t limit = UINT64_MAX;
  const auto lower_to = [&](std::uint64_t bytes) { limit = bytes > 0 ? std::min(limit, bytes) : limit; };
  const auto number = [](std::string_view text) { return parse_integer<std::uint64_t>(text).value_or(0); };
  const std::string of_all = ask_setting(server, "maxmemory-clients").value_or("");
  if (of_all.ends_with('%')) {
    const std::uint64_t percent = number(of_all.substr(0, of_all.size() - 1));
    lower_to(number(ask_setting(server, "maxmemory").value_or("")) / 100 * percent);
  } else {
    lower_to(number(of_all));
  }
  // "normal HARD SOFT SECONDS slave ..."
  const std::string of_replies = ask_setting(server, "client-output-buffer-limit").value_or("");
  if (const auto words = split(of_replies, ' '); words.size() > 1 && words[0] == "normal")
    lower_to(number(words[1]));
  return limit;
}

std::optional<std::string> ask_setting(Connection& server, std::string_view name) {
  const Reply reply = server.call({"CONFIG"sv, "GET"sv, name});
  return reply.items.size() == 2 ? std::optional(reply.items[1].text) : std::nullopt;
}

std::optional<UnixMs> time_in(const Reply& time) {
  if (time.items.size() != 2) return std::nullopt;
  const auto seconds = parse_integer<std::uint32_t>(time.items[0].text);
  const auto microseconds = parse_integer<std::uint32_t>(time.items[1].text);
  if (!seconds || !microseconds) return std::nullopt;
  return UnixMs{*seconds} * 1000 + *microseconds / 1000;
}

UnixMs ask_clock_lead(Connection& server) {
  const std::optional<UnixMs> time = time_in(server.call({"TIME"sv}));
  return time ? *time - present_time() : 0;
}

}  // namespace rdbkit
