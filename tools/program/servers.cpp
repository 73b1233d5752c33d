#include "servers.hpp"

#include <cstdlib>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "options.hpp"

namespace rdbkit {
namespace {

// Also of a URL that is mistyped, as redis:/ann:secret@host or ann:secret@host:6379.
std::string_view likely_credentials_in(std::string_view word) {
  const std::size_t at = word.rfind('@');
  if (at == std::string_view::npos || word.find("://") != std::string_view::npos) return credentials_in(word);
  const bool looks_like_url =
      word.starts_with("redis") || word.starts_with("valkey") || ServerAddress::parse(word.substr(at + 1));
  return looks_like_url && word.find(':') < at ? word.substr(0, at) : std::string_view();
}

}  // namespace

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
    const std::string_view secret = likely_credentials_in(word);
    if (secret.empty()) continue;
    std::string escaped;
    append_escaped(escaped, secret, SIZE_MAX);
    for (const std::string& form : {escaped + "@", printable(secret) + "@"}) {
      constexpr std::size_t longest_start = 32;  // A message may have cut it short.
      for (std::size_t at = 0; (at = message.find(form.substr(0, longest_start))) != std::string::npos;) {
        const std::string_view rest = std::string_view(message).substr(at);
        message.erase(at, static_cast<std::size_t>(std::ranges::mismatch(form, rest).in1 - form.begin()));
      }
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
