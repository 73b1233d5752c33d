#include "lib/client/expiry_question.hpp"

#include "lib/client/server_facts.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

ExpiryAnswer expiry_answer_from(Reply reply, UnixMs earliest_start, UnixMs latest_start) {
  constexpr std::int64_t has_no_expiry = -1;
  if (is_refusal(reply)) return {.refusal = std::move(reply)};
  if (reply.kind != Reply::Kind::integer) return {.refusal = {Reply::Kind::error, 0, "the expiry is no number"}};
  if (reply.integer < 0) return {.exists = reply.integer == has_no_expiry};
  const auto after = [&](UnixMs start) { return std::min(reply.integer, INT64_MAX - start) + start; };
  return {.exists = true, .expires = true, .earliest = after(earliest_start), .latest = after(latest_start)};
}

}  // namespace

ExpiryQuestion::ExpiryQuestion(Connection& server)
    : has_absolute_time_(!is_unavailable(server.call({"PEXPIRETIME"sv, "rdbkit-probe"sv}))) {}

void ExpiryQuestion::send(Connection& server, std::string_view key) const {
  if (has_absolute_time_) return write_resp_command(server.out(), {"PEXPIRETIME"sv, key});
  write_resp_command(server.out(), {"TIME"sv});
  write_resp_command(server.out(), {"PTTL"sv, key});
  write_resp_command(server.out(), {"TIME"sv});
}

ExpiryAnswer ExpiryQuestion::receive(Connection& server) const {
  if (has_absolute_time_) return expiry_answer_from(server.next_reply(), 0, 0);
  Reply before = server.next_reply();
  Reply left = server.next_reply();
  Reply after = server.next_reply();
  if (is_refusal(left) || left.integer < 0) return expiry_answer_from(std::move(left), 0, 0);
  if (is_refusal(before) || is_refusal(after)) return {.refusal = std::move(is_refusal(before) ? before : after)};
  const std::optional<UnixMs> earliest = time_in(before);
  const std::optional<UnixMs> latest = time_in(after);
  if (!earliest || !latest) server.fail_for(before, "cannot read the server's clock");
  return expiry_answer_from(std::move(left), *earliest, *latest);
}

ExpiryAnswer ExpiryQuestion::ask(Connection& server, std::string_view key) const {
  constexpr unsigned max_attempts = 20;
  for (unsigned attempt = 1;; ++attempt) {
    send(server, key);
    ExpiryAnswer answer = receive(server);
    if (answer.is_exact() || attempt == max_attempts) return answer;
  }
}

}  // namespace rdbkit
