#include "lib/client/server_facts.hpp"

#include <map>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

using InfoFields = std::map<std::string, std::string, std::less<>>;

// HELLO needs no permission, and has the most important ones under other names.
InfoFields ask_info(Connection& server) {
  InfoFields fields;
  const Reply info = server.call({"INFO"sv});
  if (info.kind == Reply::Kind::string) {
    for (const std::string_view line : split(info.text, '\n')) {
      const std::size_t colon = line.find(':');
      if (colon != std::string_view::npos)
        fields.emplace(line.substr(0, colon), line.substr(colon + 1, line.find('\r') - colon - 1));
    }
    return fields;
  }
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
    server.fail_with(
        "this is a Sentinel, which has no data; SENTINEL get-master-addr-by-name gives the server's address");

  const bool is_valkey = !fields["valkey_version"].empty();
  ServerFacts facts{.release = release_of_server(is_valkey, fields[is_valkey ? "valkey_version" : "redis_version"]),
                    .is_cluster_node = mode == "cluster",
                    .is_replica = fields["role"] == "slave" || fields["role"] == "replica"};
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
    if (db) facts.databases_in_use.insert(*db);
  }
  return facts;
}

std::optional<std::string> ask_setting(Connection& server, std::string_view name) {
  const Reply reply = server.call({"CONFIG"sv, "GET"sv, name});
  return reply.items.size() == 2 ? std::optional(reply.items[1].text) : std::nullopt;
}

UnixMs ask_clock_lead(Connection& server) {
  const Reply time = server.call({"TIME"sv});
  if (time.items.size() != 2) return 0;
  const auto seconds = parse_integer<std::uint32_t>(time.items[0].text);
  const auto microseconds = parse_integer<std::uint32_t>(time.items[1].text);
  return seconds && microseconds ? UnixMs{*seconds} * 1000 + *microseconds / 1000 - present_time() : 0;
}

}  // namespace rdbkit
