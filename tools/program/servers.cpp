#include "servers.hpp"

#include <cstdlib>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "options.hpp"

namespace rdbkit {

void ServerChoice::declare(Arguments& arguments, const std::string& help_for_cluster) {
  arguments.section("For a URL: redis://[[user]:password@]host[:port][/db], rediss:// or unix:///path");
  arguments.flag("--cluster", client.follows_cluster, help_for_cluster);
  arguments.option("--tls-ca", "FILE", "The authority to trust (default: those of the system)",
                   [&](const std::string& path) { client.tls_ca = path; });
  arguments.option("--tls-cert", "FILE", "Our own certificate",
                   [&](const std::string& path) { client.tls_cert = path; });
  arguments.option("--tls-key", "FILE", "Its private key", [&](const std::string& path) { client.tls_key = path; });
  arguments.option(
      "--timeout", "SECONDS", "How long a server may be silent (default: 60)", [&](const std::string& text) {
        constexpr double longest = 1e6;
        const double seconds = parse_double(text).value_or(0);
        if (!(seconds >= 0.001 && seconds <= longest))
          fail(ErrorCode::bad_argument, "{} is not a number of seconds above 0", in_quotes(text));
        client.timeout =
            std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
      });
}

void ServerChoice::take_urls(const std::vector<std::string*>& operands, bool cluster_needs_url) {
  const char* password = std::getenv("REDISCLI_AUTH");
  if (password != nullptr && *password == '\0') password = nullptr;
  bool has_tls = false;
  for (std::string* operand : operands) {
    if (!is_url(*operand)) continue;
    const ServerUrl url = parse_url(*operand, password);
    has_tls |= url.uses_tls;
    *operand = url.name();
    urls_[*operand] = url;
  }
  if (!has_tls && !(client.tls_ca + client.tls_cert + client.tls_key).empty())
    fail(ErrorCode::bad_argument, "--tls-ca, --tls-cert and --tls-key are for a URL that starts with rediss://");
  if (!client.tls_key.empty() && client.tls_cert.empty())
    fail(ErrorCode::bad_argument, "--tls-key needs --tls-cert");
  if (client.follows_cluster && cluster_needs_url && urls_.empty())
    fail(ErrorCode::bad_argument, "--cluster is for a URL");
}

const ServerUrl* ServerChoice::url_named(const std::string& name) const {
  const auto found = urls_.find(name);
  return found == urls_.end() ? nullptr : &found->second;
}

std::string without_credentials(std::string message, std::span<const std::string> words) {
  for (const std::string& word : words) {
    const std::string_view credentials = credentials_in(word);
    if (credentials.empty()) continue;
    std::string escaped;
    append_escaped(escaped, credentials, SIZE_MAX);
    for (const std::string& form : {escaped, printable(credentials)}) {
      const std::string shown = "//" + form + "@";
      for (std::size_t at = 0; (at = message.find(shown, at)) != std::string::npos;)
        message.replace(at, shown.size(), "//");
    }
  }
  return message;
}

void blank_credentials(std::span<char*> words) {
  for (char* word : words) {
    const std::string_view credentials = credentials_in(word);
    if (!credentials.empty()) std::fill_n(word + (credentials.data() - word), credentials.size(), '*');
  }
}

}  // namespace rdbkit
