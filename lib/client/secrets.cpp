#include "lib/client/secrets.hpp"

#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/url.hpp"

namespace rdbkit {
namespace {

// Also of redis:/ann:secret@host or ann:secret@host:6379, but not of a key such as user:ann@example.com.
std::string_view login_in(std::string_view word) {
  const std::size_t at = word.rfind('@');
  if (at == std::string_view::npos) return {};
  if (word.find("://") != std::string_view::npos) {
    const std::string_view credentials = credentials_in(word);
    return credentials.empty() ? credentials : std::string_view(credentials.data(), credentials.size() + 1);
  }
  const std::string_view host = word.substr(at + 1, word.find('/', at) - at - 1);
  const bool is_local_or_numeric =
      host == "localhost" || host.find_first_not_of("0123456789.") == std::string_view::npos;
  const bool is_like_url = word.starts_with("redis") || word.starts_with("valkey") || is_local_or_numeric;
  const bool has_login = ServerAddress::parse(host) || (is_like_url && word.find(':') < at);
  return has_login && at > 0 ? word.substr(0, at + 1) : std::string_view();
}

// As in host:6380,password=secret,ssl=True. The password may have any character, so its end is not known.
std::string_view password_setting_in(std::string_view word) {
  const std::string lower = lower_case(word);
  std::size_t first = std::string::npos;
  for (const char* name : {"password=", "passwd=", "pass=", "pwd=", "auth=", "accesskey=", "secret=", "token="})
    first = std::min(first, lower.find(name));
  return first == std::string::npos ? std::string_view() : word.substr(first);
}

}  // namespace

std::vector<std::string_view> secrets_in(std::string_view word) {
  std::vector<std::string_view> secrets = {login_in(word), password_setting_in(word)};
  std::erase(secrets, "");
  return secrets;
}

void refuse_connection_string(const std::string& path) {
  const bool has_login = path.find('@') != std::string::npos && path.find(':') < path.rfind('@');
  std::error_code ignored;
  if ((!has_login && secrets_in(path).empty()) || std::filesystem::exists(path, ignored)) return;
  fail(ErrorCode::bad_argument,
       "an input is no file, and looks like a connection string with a password; write it as redis://host:port, or "
       "rediss:// for TLS, and put the password in REDISCLI_AUTH");
}

}  // namespace rdbkit
