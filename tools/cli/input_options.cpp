#include <cstdlib>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/quantities.hpp"
#include "lib/base/times.hpp"
#include "tools/cli/options.hpp"

namespace rdbkit {
namespace {

std::chrono::milliseconds parse_timeout(const std::string& text) {
  const std::chrono::milliseconds timeout(parse_duration(text, "s"));
  if (timeout.count() > 0 && timeout <= std::chrono::days(12)) return timeout;
  fail(ErrorCode::bad_argument, "{} is not above 0 and up to 12d", in_quotes(text));
}

void add_aof_options(CLI::App& command, InputOptions& options) {
  const auto set_offset = [&](const std::string& text) {
    const std::size_t colon = text.rfind(':');
    if (colon != std::string::npos) options.until_offset_file = text.substr(0, colon);
    options.until_offset = parse_offset(colon == std::string::npos ? text : text.substr(colon + 1));
  };
  command.option_defaults()->group("For an AOF");
  add_value(command, "--until", "TIME", options.until_ms,
            "Stop after this second: 2026-12-21T14:04:59Z, with +01:00 in place of Z, or Unix milliseconds")
      ->transform(as_number(parse_time));
  add_value(command, "--until-offset", "[FILE:]N", "Stop before the command at this place in the list of commands")
      ->check(parsed_by(set_offset));
  add_value(command, "--skip-command", "NAME", options.skip_command,
            "Leave out each such command, such as FLUSHALL (repeatable)");
  command.add_flag("--snapshot-only", options.snapshot_alone, "Take the base alone, without the commands after it");
  add_value(command, "--written-by", "RELEASE", options.written_by,
            "The release that wrote it (default: the base's, or what its commands suggest)")
      ->transform(release_name());
}

void add_server_options(CLI::App& command, InputOptions& options) {
  if (const char* password = std::getenv("REDISCLI_AUTH"); password != nullptr && *password != '\0')
    options.password = password;
  command.option_defaults()->group("For a URL: redis[s]://[[user]:password@]host[:port][/db] or unix:///path");
  command.add_flag("--scan", options.scan,
                   "Read it key by key, where SYNC is forbidden; that is not of one instant");
  add_value(command, "--rate", "KEYS", options.rate, "The most keys to scan or to restore in a second")
      ->transform(whole_number());
  command.add_flag("--from-replicas", options.from_replicas, "Read a replica of it, or of each of its shards");
  command.add_flag("--cluster", options.cluster, "Take a cluster node for its whole cluster");
  command.add_flag("--node-only", options.node_only, "Read a cluster node for its own keys alone");
  command.add_flag("--allow-save", options.allow_save, "Read it even if it saves over its own dump.rdb for that");
  add_value(command, "--tls-ca", "FILE", options.tls_ca, "The authority to trust (default: the system's)");
  add_value(command, "--tls-cert", "FILE", options.tls_cert, "The certificate to show to the server");
  add_value(command, "--tls-key", "FILE", options.tls_key, "Its private key");
  add_value(command, "--tls-name", "NAME", options.tls_name, "The name in its certificate (default: the host)");
  add_timeout(command, options.timeout, "How long a server may be silent");
}

}  // namespace

void add_timeout(CLI::App& command, std::chrono::milliseconds& timeout, std::string_view help) {
  add_value(command, "--timeout", "DURATION", fmt::format("{}; a bare number is seconds (default: 60s)", help))
      ->check(parsed_by([&](const std::string& text) { timeout = parse_timeout(text); }));
}

void add_input_options(CLI::App& command, InputOptions& options, RunOptions& run) {
  add_aof_options(command, options);
  add_server_options(command, options);
  command.option_defaults()->group("General");
  command.add_flag("--allow-empty", options.allow_empty, "Go on even if an option matches nothing");
  command.add_flag("--try-newer", options.try_newer,
                   "Read an RDB version newer than rdbkit knows, up to the first unknown tag");
  add_value(command, "--threads", "N", run.threads, "The most worker threads to use (default: one for each core)")
      ->transform(whole_number())
      ->check(CLI::Range(1, 256));
  add_value(command, "--memory-limit", "SIZE", run.memory_limit,
            "Memory for finding repeats, comparing, sorting and replaying, before temporary files are used "
            "(default: 1G)")
      ->transform(as_number(parse_size));
}

}  // namespace rdbkit
