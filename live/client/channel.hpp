// The bytes to and from a server. Every failure is an io error, and so is the end of the connection.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "io/stream.hpp"
#include "live/client/url.hpp"

namespace rdbkit {

struct ClientOptions {
  // How long a server may be silent.
  std::chrono::milliseconds timeout = std::chrono::seconds(60);
  // Paths of PEM files. Without the first, the system's authorities are trusted.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  // Whether the other nodes of a cluster may be contacted.
  bool follows_cluster = false;
};

class Channel : public Source, public Sink {};

std::unique_ptr<Channel> open_socket(const ServerUrl& url, const ClientOptions& options);

// Verifies the certificate, and that it is for the host.
std::unique_ptr<Channel> start_tls(std::unique_ptr<Channel> socket, const ServerUrl& url,
                                   const ClientOptions& options);

}  // namespace rdbkit
