// The bytes to and from a server. Every failure is an io error, and so is the end of the connection.
#pragma once

#include <memory>

#include <rdbkit/options.hpp>

#include "lib/client/url.hpp"
#include "lib/io/stream.hpp"

namespace rdbkit {

class Channel : public Source, public Sink {
 public:
  // Waits so long at most for something to read, or for the end of the connection.
  virtual bool is_readable_within(std::chrono::milliseconds time) = 0;
};

// It is called after each step while a server keeps us waiting. What it throws ends the wait.
using WhileWaiting = std::function<void()>;
constexpr std::chrono::milliseconds waiting_step(100);

[[noreturn]] void fail_as_silent(const std::string& server, std::chrono::milliseconds timeout);

std::unique_ptr<Channel> open_socket(const ServerUrl& url, const InputOptions& options,
                                     const WhileWaiting& while_waiting);

// Verifies the certificate, and that it is for the host.
std::unique_ptr<Channel> start_tls(std::unique_ptr<Channel> socket, const ServerUrl& url,
                                   const InputOptions& options);

}  // namespace rdbkit
