#include "lib/client/url.hpp"

#include <charconv>
#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view scheme_end = "://";

[[noreturn]] void refuse_url(std::string_view why) {
  fail(ErrorCode::bad_argument,
       "the URL {}; write it as redis://[[user]:password@]host[:port][/db], rediss:// for TLS, or unix:///path",
       why);
}

std::string without_percent_escapes(std::string_view text) {
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::uint8_t byte = 0;
    const std::string_view digits = text.substr(at + 1, 2);
    const char* const end = digits.data() + digits.size();
    const bool is_escape =
        text[at] == '%' && digits.size() == 2 && std::from_chars(digits.data(), end, byte, 16).ptr == end;
    bytes += is_escape ? static_cast<char>(byte) : text[at];
    at += is_escape ? 2 : 0;
  }
  return bytes;
}

void take_credentials(ServerUrl& url, std::string_view credentials, const char* default_password) {
  const std::size_t colon = credentials.find(':');
  if (colon != std::string_view::npos) {
    url.user = without_percent_escapes(credentials.substr(0, colon));
    url.password = without_percent_escapes(credentials.substr(colon + 1));
  } else if (default_password != nullptr) {
    url.user = without_percent_escapes(credentials);
  } else if (!credentials.empty()) {
    url.password = without_percent_escapes(credentials);  // As redis-cli reads it.
  }
  url.has_own_password = url.password.has_value();
  if (!url.password && default_password != nullptr) url.password = default_password;
}

// Takes it off the end of `rest`.
void take_database(ServerUrl& url, std::string_view& rest, std::string_view mark) {
  const std::size_t start = rest.find(mark);
  if (start == std::string_view::npos) return;
  const std::string_view number = rest.substr(start + mark.size());
  url.db = parse_integer<std::uint32_t>(number);
  if (!url.db && !number.empty()) refuse_url("has something other than the number of a database at its end");
  rest = rest.substr(0, start);
}

void take_host(ServerUrl& url, std::string_view text) {
  const bool has_port = text.find(':') != std::string_view::npos && !text.ends_with(']');
  const std::optional<ServerAddress> address =
      ServerAddress::parse(has_port ? std::string(text) : fmt::format("{}:{}", text, url.address.port));
  if (!address || address->host.empty()) refuse_url("has no valid host and port");
  url.address = *address;
}

}  // namespace

std::optional<ServerAddress> ServerAddress::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto port = parse_integer<std::uint16_t>(text.substr(colon + 1));
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  constexpr std::string_view host_letters = "abcdefghijklmnopqrstuvwxyz0123456789-_.:%";
  if (!port || *port == 0 || lower_case(host).find_first_not_of(host_letters) != std::string::npos)
    return std::nullopt;
  return ServerAddress{std::string(host), *port};
}

std::string ServerAddress::text() const {
  if (!socket_path.empty()) return socket_path;
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

std::string ServerUrl::name() const {
  if (!address.socket_path.empty()) return "unix://" + address.text() + (db ? fmt::format("?db={}", *db) : "");
  return (uses_tls ? "rediss://" : "redis://") + address.text() + (db ? fmt::format("/{}", *db) : "");
}

bool is_url(const std::string& text) {
  const std::size_t end = text.find(scheme_end);
  std::error_code ignored;
  return end != std::string::npos && end > 0 && text.find('/') > end && !std::filesystem::exists(text, ignored);
}

std::string_view credentials_in(std::string_view text) {
  const std::size_t scheme = text.find(scheme_end);
  if (scheme == std::string_view::npos) return {};
  text.remove_prefix(scheme + scheme_end.size());
  const std::size_t end = text.rfind('@');
  return end == std::string_view::npos || text.starts_with('/') ? std::string_view() : text.substr(0, end);
}

ServerUrl parse_url(std::string_view text, const char* default_password) {
  const std::string scheme = lower_case(text.substr(0, text.find(scheme_end)));
  ServerUrl url{.uses_tls = scheme == "rediss" || scheme == "valkeys"};
  if (!url.uses_tls && scheme != "redis" && scheme != "valkey" && scheme != "unix")
    refuse_url("is of a kind that rdbkit does not read");

  const std::string_view credentials = credentials_in(text);
  take_credentials(url, credentials, default_password);
  std::string_view rest =
      text.substr(std::min(text.size(), scheme.size() + scheme_end.size() + credentials.size()));
  if (rest.starts_with('@')) rest.remove_prefix(1);

  take_database(url, rest, "?db=");
  if (rest.find('?') != std::string_view::npos) refuse_url("has an option other than ?db=N");
  if (scheme == "unix") {
    if (!rest.starts_with('/')) refuse_url("needs the whole path of the socket");
    url.address.socket_path = rest;
  } else {
    take_database(url, rest, "/");
    take_host(url, rest);
  }
  return url;
}

}  // namespace rdbkit
