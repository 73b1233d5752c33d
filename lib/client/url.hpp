// Where a server is, and who we are to it:
//
//   redis://[[user]:password@]host[:port][/db]      rediss:// for TLS; valkey:// and valkeys:// mean the same
//   unix://[[user]:password@]/path[?db=N]
//   redis+sentinel://[[user]:password@]host[:port]/SERVICE[/db]
//
// Each may end in ?password_env=VARIABLE.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

struct ServerAddress {
  // "host:port". An IPv6 address may be in brackets or not. The host may be empty.
  static std::optional<ServerAddress> parse(std::string_view text);
  std::string text() const;

  std::string host;
  std::uint16_t port = 6379;
  std::string socket_path;  // If not empty, it stands in place of the two.
};

struct ServerUrl {
  // Without the user and the password, and so fit for a message.
  std::string name() const;

  ServerAddress address;
  bool uses_tls = false;
  std::string tls_name;  // If not empty, the certificate must be for this, and not for the host.
  // A further name that the certificate may be for, such as that of the cluster node which gave us the address.
  std::string vouching_host;
  std::string user;
  std::optional<std::string> password;
  bool has_own_password = false;  // And not that of the environment, which may be meant for another server.
  std::optional<std::uint64_t> db;
  // If not empty, the address is that of a Sentinel, and all else is meant for the servers of this service.
  std::string service;
};

// With the password and the TLS of the server that told us of the address.
ServerUrl url_at(const ServerAddress& address, const ServerUrl& teller);

// Also true for a scheme that we do not know, unless there is such a file.
bool is_url(const std::string& text);

// Throws bad_argument, without quoting the text. `default_password` is for a URL that has none, and may be null.
ServerUrl parse_url(std::string_view text, const char* default_password);

// What stands between :// and the last @. Empty if there is no such part.
std::string_view credentials_in(std::string_view text);

}  // namespace rdbkit
