#include "input_options.hpp"

#include <cstdlib>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "options.hpp"

namespace rdbkit {
namespace {

std::chrono::milliseconds parse_timeout(const std::string& text) {
  constexpr double longest = 1e6;
  const double seconds = parse_double(text).value_or(0);
  if (!(seconds >= 0.001 && seconds <= longest))
    fail(ErrorCode::bad_argument, "{} is not a number of seconds above 0", in_quotes(text));
  return std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

void declare_for_aofs(Arguments& arguments, InputOptions& options) {
  arguments.section("For an AOF");
  arguments.option("--until", "TIME",
                   "Stop after this second: 2026-12-21T14:04:59Z, with +01:00 in place of Z, or Unix milliseconds",
                   [&](const std::string& time) { options.until_ms = parse_time(time); });
  arguments.option(
      "--until-offset", "[FILE:]N", "Stop before the command at this offset, as `dump --commands` shows it",
      [&](const std::string& text) {
        const std::size_t colon = text.rfind(':');
        if (colon != std::string::npos) options.until_offset_file = text.substr(0, colon);
        options.until_offset = parse_offset(colon == std::string::npos ? text : text.substr(colon + 1));
      });
  arguments.repeatable("--skip-command", "NAME", "Leave out each such command, such as FLUSHALL (repeatable)",
                       [&](const std::string& name) { options.skip_command.push_back(name); });
  arguments.flag("--snapshot-only", options.snapshot_alone, "Take the base alone, without the commands after it");
  arguments.option(
      "--written-by", "RELEASE",
      "The release that wrote it (default: the base's, or else the oldest from 7.0 on that has all its commands)",
      [&](const std::string& name) { options.written_by = release_named(name).name; });
  arguments.offer(target_names());
}

void declare_for_servers(Arguments& arguments, InputOptions& options, const std::string& help_for_cluster) {
  if (const char* password = std::getenv("REDISCLI_AUTH"); password != nullptr && *password != '\0')
    options.password = password;
  arguments.section("For a URL: redis[s]://[[user]:password@]host[:port][/db] or unix:///path");
  arguments.flag("--cluster", options.cluster, help_for_cluster);
  arguments.flag("--node-only", options.node_only, "Read a cluster node for its own keys alone");
  arguments.flag("--allow-save", options.allow_save, "Read it even if it saves over its own dump.rdb for that");
  arguments.option("--tls-ca", "FILE", "The authority to trust (default: those of the system)",
                   [&](const std::string& path) { options.tls_ca = path; });
  arguments.option("--tls-cert", "FILE", "The certificate to show to the server",
                   [&](const std::string& path) { options.tls_cert = path; });
  arguments.option("--tls-key", "FILE", "Its private key",
                   [&](const std::string& path) { options.tls_key = path; });
  arguments.option("--timeout", "SECONDS", "How long a server may be silent (default: 60)",
                   [&](const std::string& text) { options.timeout = parse_timeout(text); });
}

}  // namespace

void declare_inputs(Arguments& arguments, InputOptions& options, const std::string& help_for_cluster) {
  arguments.flag("--allow-empty", options.allow_empty, "Go on even if an option matches nothing");
  arguments.flag("--try-newer", options.try_newer,
                 "Read an RDB version newer than rdbkit knows, up to the first unknown tag");
  declare_for_aofs(arguments, options);
  declare_for_servers(arguments, options, help_for_cluster);
}

}  // namespace rdbkit
