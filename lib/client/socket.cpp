#include <cerrno>

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "lib/base/fail.hpp"
#include "lib/client/channel.hpp"
#include "lib/io/file.hpp"

namespace rdbkit {
namespace {

class Socket final : public Channel {
 public:
  Socket(int family, const std::string& name, std::chrono::milliseconds timeout, WhileWaiting while_waiting)
      : file_(::socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), name),
        timeout_(timeout),
        while_waiting_(std::move(while_waiting)) {}

  // False, with errno set, if it fails.
  bool connect(const sockaddr* address, socklen_t size) {
    if (file_.descriptor() < 0) return false;
    const int yes = 1;
    if (address->sa_family != AF_UNIX) ::setsockopt(file_.descriptor(), IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    if (::connect(file_.descriptor(), address, size) == 0) return true;
    if (errno != EINPROGRESS) return false;
    int error = ETIMEDOUT;
    socklen_t error_size = sizeof error;
    if (wait_for(POLLOUT)) ::getsockopt(file_.descriptor(), SOL_SOCKET, SO_ERROR, &error, &error_size);
    errno = error;
    return error == 0;
  }

  std::size_t read(char* into, std::size_t size) override {
    ssize_t got = 0;
    while ((got = ::recv(file_.descriptor(), into, size, 0)) < 0) wait_or_fail(POLLIN);
    if (got == 0) fail_as_closed();
    return static_cast<std::size_t>(got);
  }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const ssize_t put = ::send(file_.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
      if (put < 0) wait_or_fail(POLLOUT);
      if (put > 0) bytes.remove_prefix(static_cast<std::size_t>(put));
    }
  }

  bool is_readable_within(std::chrono::milliseconds time) override { return is_ready_within(POLLIN, time); }

 private:
  [[noreturn]] void fail_as_closed() const {
    fail_in({.file = file_.name()}, ErrorCode::io, "the server closed the connection");
  }

  bool is_ready_within(short event, std::chrono::milliseconds time) const {
    pollfd waiting{file_.descriptor(), event, 0};
    return ::poll(&waiting, 1, static_cast<int>(time.count())) > 0;
  }

  bool wait_for(short event) const {
    for (std::chrono::milliseconds left = timeout_; left.count() > 0; left -= waiting_step) {
      if (is_ready_within(event, std::min(left, waiting_step))) return true;
      if (while_waiting_) while_waiting_();
    }
    return false;
  }

  // After a call that has failed.
  void wait_or_fail(short event) const {
    if (errno == EPIPE || errno == ECONNRESET) fail_as_closed();
    if (errno != EAGAIN && errno != EINTR) fail_system(file_.name(), event == POLLIN ? "read" : "write");
    if (!wait_for(event)) fail_as_silent(file_.name(), timeout_);
  }

  File file_;
  std::chrono::milliseconds timeout_;
  WhileWaiting while_waiting_;
};

std::unique_ptr<Channel> open_unix_socket(const ServerUrl& url, const InputOptions& options,
                                          const WhileWaiting& while_waiting) {
  sockaddr_un address{.sun_family = AF_UNIX};
  const std::string& path = url.address.socket_path;
  auto socket = std::make_unique<Socket>(AF_UNIX, url.name(), options.timeout, while_waiting);
  errno = ENAMETOOLONG;
  const bool fits = path.copy(address.sun_path, sizeof address.sun_path - 1) == path.size();
  if (!fits || !socket->connect(reinterpret_cast<const sockaddr*>(&address), sizeof address))
    fail_system(url.name(), "connect");
  return socket;
}

}  // namespace

void fail_as_silent(const std::string& server, std::chrono::milliseconds timeout) {
  fail_in({.file = server}, ErrorCode::io, "the server was silent for {:g} s (--timeout allows more)",
          std::chrono::duration<double>(timeout).count());
}

std::unique_ptr<Channel> open_socket(const ServerUrl& url, const InputOptions& options,
                                     const WhileWaiting& while_waiting) {
  if (!url.address.socket_path.empty()) return open_unix_socket(url, options, while_waiting);

  const addrinfo wanted{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error =
      ::getaddrinfo(url.address.host.c_str(), std::to_string(url.address.port).c_str(), &wanted, &found);
  if (error != 0) fail_in({.file = url.name()}, ErrorCode::io, "cannot find the host: {}", ::gai_strerror(error));
  const std::unique_ptr<addrinfo, decltype(&::freeaddrinfo)> owner(found, ::freeaddrinfo);

  int last_error = 0;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    auto socket = std::make_unique<Socket>(address->ai_family, url.name(), options.timeout, while_waiting);
    if (socket->connect(address->ai_addr, address->ai_addrlen)) return socket;
    last_error = errno;
  }
  errno = last_error;
  fail_system(url.name(), "connect");
}

}  // namespace rdbkit
