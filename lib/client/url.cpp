#include "lib/client/url.hpp"

#include <charconv>
#include <cstdlib>
#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view scheme_end = "://";

[[noreturn]] void refuse_url(std::string_view why) {
  fail(ErrorCode::bad_argument,
       "the URL {}; write it as redis://[[user]:password@]host[:port][/db], rediss:// for TLS, unix:///path, or "
       "redis+sentinel://host[:port]/SERVICE",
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

std::string with_percent_escapes(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    const bool is_plain =
        byte > ' ' && byte <= '~' && std::string_view("%/?@").find(byte) == std::string_view::npos;
    text += is_plain ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<std::uint8_t>(byte));
  }
  return text;
}

void take_credentials(ServerUrl& url, std::string_view credentials, bool has_password_elsewhere) {
  const std::size_t colon = credentials.find(':');
  if (colon != std::string_view::npos) {
    url.user = without_percent_escapes(credentials.substr(0, colon));
    url.password = without_percent_escapes(credentials.substr(colon + 1));
  } else if (has_password_elsewhere) {
    url.user = without_percent_escapes(credentials);
  } else if (!credentials.empty()) {
    url.password = without_percent_escapes(credentials);  // As redis-cli reads it.
  }
}

std::string password_in_environment(const std::string& variable) {
  if (const char* password = std::getenv(variable.c_str())) return password;
  // A shell may have put the password itself here.
  const bool is_like_name = variable.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == std::string::npos;
  fail(ErrorCode::bad_argument, "password_env: {} is not set; give the name of an exported variable, with no $",
       is_like_name && !variable.empty() ? variable : "that variable");
}

void take_database(ServerUrl& url, std::string_view number) {
  url.db = parse_integer<std::uint32_t>(number);
  if (!url.db && !number.empty()) refuse_url("has something other than the number of a database at its end");
}

// Takes the first `mark` and all that follows off `text`, and returns what follows.
std::string_view cut_off(std::string_view& text, char mark) {
  const std::size_t start = std::min(text.find(mark), text.size());
  const std::string_view rest = text.substr(std::min(start + 1, text.size()));
  text = text.substr(0, start);
  return rest;
}

// Returns the variable that holds the password, if one is named.
std::optional<std::string> take_options(ServerUrl& url, std::string_view options) {
  std::optional<std::string> variable;
  for (std::string_view name : split(options, '&')) {
    const std::string_view value = cut_off(name, '=');
    if (name == "db") {
      take_database(url, value);
    } else if (name == "password_env") {
      variable = value;
    } else if (!name.empty()) {
      refuse_url("has an option other than db and password_env");
    }
  }
  return variable;
}

void take_login(ServerUrl& url, std::string_view credentials, const std::optional<std::string>& variable,
                const char* default_password) {
  take_credentials(url, credentials, variable || default_password != nullptr);
  if (variable && !url.password.value_or("").empty()) refuse_url("has both a password and password_env");
  if (variable) url.password = password_in_environment(*variable);
  // A template such as redis://:$PASSWORD@host gives this where there is none. A user may have an empty one.
  if (url.password == "" && url.user.empty()) url.password.reset();
  url.has_own_password = url.password.has_value();
  if (!url.password && !variable && default_password != nullptr) url.password = default_password;
}

void take_service(ServerUrl& url, std::string_view& path) {
  constexpr std::uint16_t sentinel_port = 26379;
  std::string_view service = path;
  path = cut_off(service, '/');
  if (service.empty()) refuse_url("needs the name of a service after the Sentinel's address");
  url.service = without_percent_escapes(service);
  url.address.port = sentinel_port;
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
  const std::string scheme = uses_tls ? "rediss" : "redis";
  const std::string end = db ? fmt::format("/{}", *db) : "";
  if (service.empty()) return scheme + "://" + address.text() + end;
  return scheme + "+sentinel://" + address.text() + "/" + with_percent_escapes(service) + end;
}

ServerUrl url_at(const ServerAddress& address, const ServerUrl& teller) {
  ServerUrl url = teller;
  url.address = address;
  url.service.clear();
  url.tls_name.clear();
  if (address.host.empty()) url.address.host = teller.address.host;
  if (url.vouching_host.empty())
    url.vouching_host = teller.tls_name.empty() ? teller.address.host : teller.tls_name;
  return url;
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
  const std::string whole_scheme = lower_case(text.substr(0, text.find(scheme_end)));
  std::string_view scheme = whole_scheme;
  const bool is_sentinel = scheme.ends_with("+sentinel");
  if (is_sentinel) scheme = scheme.substr(0, scheme.rfind('+'));
  ServerUrl url{.uses_tls = scheme == "rediss" || scheme == "valkeys"};
  if (!url.uses_tls && scheme != "redis" && scheme != "valkey" && whole_scheme != "unix")
    refuse_url("is of a kind that rdbkit does not read");

  const std::string_view credentials = credentials_in(text);
  std::string_view rest =
      text.substr(std::min(text.size(), whole_scheme.size() + scheme_end.size() + credentials.size()));
  if (rest.starts_with('@')) rest.remove_prefix(1);
  const std::optional<std::string> variable = take_options(url, cut_off(rest, '?'));
  take_login(url, credentials, variable, default_password);

  if (scheme == "unix") {
    if (!rest.starts_with('/')) refuse_url("needs the whole path of the socket");
    url.address.socket_path = rest;
  } else {
    std::string_view path = cut_off(rest, '/');
    if (is_sentinel) take_service(url, path);
    if (!path.empty()) take_database(url, path);
    take_host(url, rest);
  }
  return url;
}

}  // namespace rdbkit
