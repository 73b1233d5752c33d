#include "live/client/connection.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"
#include "resp/protocol.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

Channel* open_channel(const ServerUrl& url, const ClientOptions& options) {
  std::unique_ptr<Channel> socket = open_socket(url, options);
  return (url.uses_tls ? start_tls(std::move(socket), url, options) : std::move(socket)).release();
}

}  // namespace

Connection::Connection(const ServerUrl& url, const ClientOptions& options)
    : url_(url),
      channel_(open_channel(url, options)),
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
  authenticate();
}

void Connection::authenticate() {
  if (!url_.password) return;
  const std::string_view password = *url_.password;
  const Reply reply =
      url_.user.empty() ? call({"AUTH"sv, password}) : call({"AUTH"sv, std::string_view(url_.user), password});
  if (!is_refusal(reply)) return;
  const bool needs_none =
      is_refusal_with(reply, "without any password") || is_refusal_with(reply, "no password is set");
  if (needs_none && !url_.has_own_password) return;
  fail_for(reply, url_.has_own_password ? "the password is refused" : "the password in REDISCLI_AUTH is refused");
}

Reply Connection::call(std::initializer_list<Element> words) {
  write_resp_command(out_, words);
  Reply reply = next_reply();
  if (is_refusal(reply, "NOAUTH") || is_refusal(reply, "ERR operation not permitted"))
    fail_with(
        "the server wants a password; put it in REDISCLI_AUTH, and any user in the URL, as redis://user@host");
  return reply;
}

Reply Connection::next_reply() {
  if (!out_.buffered().empty()) out_.flush();
  try {
    return read_reply(input_);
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
