#include "lib/client/connection.hpp"

#include <thread>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

Channel* open_channel(const ServerUrl& url, const InputOptions& options, const WhileWaiting& while_waiting) {
  std::unique_ptr<Channel> socket = open_socket(url, options, while_waiting);
  return (url.uses_tls ? start_tls(std::move(socket), url, options) : std::move(socket)).release();
}

bool asks_for_password(const Reply& reply) {
  return is_refusal(reply, "NOAUTH") || is_refusal(reply, "ERR operation not permitted");
}

}  // namespace

Connection::Connection(const ServerUrl& url, const InputOptions& options, const WhileWaiting& while_waiting)
    : url_(url),
      timeout_(options.timeout),
      while_waiting_(while_waiting),
      channel_(open_channel(url, options, while_waiting)),
      input_(std::unique_ptr<Source>(channel_)),
      out_(*channel_, 64 * kib) {
  // PING goes first, so that the password is not sent to what is no Redis server, or in the clear to a TLS port.
  try {
    write_resp_command(out_, {"PING"sv});
    if (const Reply reply = next_reply();
        is_refusal(reply, "DENIED") || is_refusal_with(reply, "max number of clients"))
      throw_error(ErrorCode::bad_argument, "the server turns us away: " + words_of(reply), {.file = url_.name()});
  } catch (const SystemError& error) {
    if (url.uses_tls || !url.address.socket_path.empty()) throw;
    fail_with(error.message() + "; if this port uses TLS, write rediss://");
  }
  // The password is that of the servers, and a Sentinel often has none.
  if (!url_.service.empty()) return;
  // The password of the environment may be meant for another server, so it waits until this one asks.
  if (!url_.password || (!url_.has_own_password && url_.user.empty())) return;
  if (!url_.has_own_password) check_user_is_wanted();
  authenticate();
}

// A server whose default user is open never asks, though it may have other users.
void Connection::check_user_is_wanted() {
  const Reply user = ask_once({"ACL"sv, "GETUSER"sv, std::string_view(url_.user)});
  if (user.kind != Reply::Kind::null && !is_refusal(user, "ERR unknown command")) return;
  if (asks_for_password(ask_once({"PING"sv}))) return;
  fail_with("the server asks for no password and has no such user, so it was not given the one in REDISCLI_AUTH");
}

void Connection::authenticate() {
  has_sent_password_ = true;
  const std::string password = url_.password.value_or("");
  const Reply reply = url_.user.empty()
                          ? ask_once({"AUTH"sv, std::string_view(password)})
                          : ask_once({"AUTH"sv, std::string_view(url_.user), std::string_view(password)});
  if (!is_refusal(reply)) return;
  if (!url_.service.empty())
    fail_for(reply, "the Sentinel does not take the servers' password", "give the URL of the server itself");
  fail_for(reply, url_.has_own_password ? "the password is refused" : "the password in REDISCLI_AUTH is refused");
}

Reply Connection::ask_once(std::initializer_list<Element> words, std::uint64_t max_bytes) {
  write_resp_command(out_, words);
  return next_reply(max_bytes);
}

Reply Connection::call(std::initializer_list<Element> words, std::uint64_t max_bytes) {
  constexpr std::chrono::milliseconds pause(50);
  const auto deadline = std::chrono::steady_clock::now() + timeout_;
  while (true) {
    Reply reply = ask_once(words, max_bytes);
    if (asks_for_password(reply)) {
      if (!url_.password || has_sent_password_)
        fail_with(
            "the server wants a password; put it in REDISCLI_AUTH, and any user in the URL, as redis://user@host");
      authenticate();
    } else if (is_busy(reply)) {
      if (std::chrono::steady_clock::now() > deadline) fail_for(reply, "the server stays busy", "try again later");
      std::this_thread::sleep_for(pause);
      if (while_waiting_) while_waiting_();
    } else {
      return reply;
    }
  }
}

void Connection::select(std::uint64_t db, std::string_view advice) {
  if (!select_if_there(db, advice))
    fail_with(fmt::format("cannot use database {}, which the server lacks; {}", db, advice));
}

bool Connection::select_if_there(std::uint64_t db, std::string_view advice) {
  if (db == db_) return true;
  const Reply reply = call({"SELECT"sv, std::string_view(std::to_string(db))});
  if (is_refusal(reply, "ERR")) return false;
  if (is_refusal(reply)) fail_for(reply, fmt::format("cannot use database {}", db), advice);
  db_ = db;
  return true;
}

void Connection::nudge_until_readable() {
  for (auto left = timeout_; !is_readable_within(std::min(left, waiting_step)); left -= waiting_step) {
    if (left <= waiting_step) fail_as_silent(url_.name(), timeout_);
    if (while_waiting_) while_waiting_();
    channel_->write("\r\n");  // An empty line gets no reply.
  }
}

Reply Connection::next_reply(std::uint64_t max_bytes) {
  if (!out_.buffered().empty()) out_.flush();
  if (nudges_) nudge_until_readable();
  try {
    return read_reply(input_, max_bytes);
  } catch (const InputError& error) {
    fail_with(without_password(error.message()));
  }
}

std::string Connection::without_password(std::string text) const {
  const std::string password = url_.password.value_or("");
  constexpr std::string_view mask = "***";
  for (std::size_t at = 0; !password.empty() && (at = text.find(password, at)) != std::string::npos;
       at += mask.size())
    text.replace(at, password.size(), mask);
  return text;
}

std::string Connection::words_of(const Reply& refusal) const {
  // Arguments are repeated only in part, so a password among them might not be recognised.
  return printable(without_password(refusal.text.substr(0, refusal.text.find(", with args"))), 300);
}

void Connection::fail_for(const Reply& refusal, std::string_view what, std::string_view advice) const {
  std::string words = is_refusal(refusal) ? words_of(refusal) : "the reply is of another kind than is due";
  if (words.ends_with('.')) words.pop_back();
  fail_with(fmt::format("{}: {}{}{}", what, words, advice.empty() ? "" : "; ", advice));
}

void Connection::fail_with(const std::string& message) const {
  throw_error(ErrorCode::io, message, {.file = url_.name()});
}

}  // namespace rdbkit
