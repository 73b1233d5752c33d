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
  command
      .add_option("--until", options.until_ms,
                  "Stop after this second: 2026-12-21T14:04:59Z, with +01:00 in place of Z, or Unix milliseconds")
      ->option_text("TIME")
      ->transform(as_number(parse_time));
  command.add_option("--until-offset", "Stop before the command at this place in the list of commands")
      ->option_text("[FILE:]N")
      ->check(parsed_by(set_offset));
  command
      .add_option("--skip-command", options.skip_command,
                  "Leave out each such command, such as FLUSHALL (repeatable)")
      ->option_text("NAME");
  command.add_flag("--snapshot-only", options.snapshot_alone, "Take the base alone, without the commands after it");
  command
      .add_option("--written-by", options.written_by,
                  "The release that wrote it (default: the base's, or what its commands suggest)")
      ->option_text("RELEASE")
      ->transform(release_name());
}

void add_server_options(CLI::App& command, InputOptions& options) {
  if (const char* password = std::getenv("REDISCLI_AUTH"); password != nullptr && *password != '\0')
    options.password = password;
  command.option_defaults()->group("For a URL: redis[s]://[[user]:password@]host[:port][/db] or unix:///path");
  command.add_flag("--cluster", options.cluster, "Take a cluster node for its whole cluster");
  command.add_flag("--node-only", options.node_only, "Read a cluster node for its own keys alone");
  command.add_flag("--allow-save", options.allow_save, "Read it even if it saves over its own dump.rdb for that");
  command.add_option("--tls-ca", options.tls_ca, "The authority to trust (default: the system's)")
      ->option_text("FILE");
  command.add_option("--tls-cert", options.tls_cert, "The certificate to show to the server")->option_text("FILE");
  command.add_option("--tls-key", options.tls_key, "Its private key")->option_text("FILE");
  command.add_option("--timeout", "How long a server may be silent; a bare number is seconds (default: 60s)")
      ->option_text("DURATION")
      ->check(parsed_by([&](const std::string& text) { options.timeout = parse_timeout(text); }));
}

}  // namespace

void add_input_options(CLI::App& command, InputOptions& options, RunOptions& run) {
  add_aof_options(command, options);
  add_server_options(command, options);
  command.option_defaults()->group("General");
  command.add_flag("--allow-empty", options.allow_empty, "Go on even if an option matches nothing");
  command.add_flag("--try-newer", options.try_newer,
                   "Read an RDB version newer than rdbkit knows, up to the first unknown tag");
  command.add_option("--threads", run.threads, "The most worker threads to use (default: one for each core)")
      ->option_text("N")
      ->transform(whole_number())
      ->check(CLI::Range(1, 256));
  command
      .add_option("--memory-limit", run.memory_limit,
                  "Memory for finding repeats, comparing, sorting and replaying, before temporary files are used "
                  "(default: 1G)")
      ->option_text("SIZE")
      ->transform(as_number(parse_size));
}

}  // namespace rdbkit
