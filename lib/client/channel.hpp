// The bytes to and from a server. Every failure is an io error, and so is the end of the connection.
#pragma once

#include <memory>

#include <rdbkit/options.hpp>

#include "lib/client/url.hpp"
#include "lib/io/stream.hpp"

namespace rdbkit {

class Channel : public Source, public Sink {};

std::unique_ptr<Channel> open_socket(const ServerUrl& url, const InputOptions& options);

// Verifies the certificate, and that it is for the host.
std::unique_ptr<Channel> start_tls(std::unique_ptr<Channel> socket, const ServerUrl& url,
                                   const InputOptions& options);

}  // namespace rdbkit
