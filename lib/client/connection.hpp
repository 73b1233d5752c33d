// One connection to a server, which has accepted our password. All its errors are io errors that name the server.
#pragma once

#include <initializer_list>

#include "lib/client/channel.hpp"
#include "lib/client/replies.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

class Connection {
 public:
  // The URL of a Sentinel gives a connection to that, and not to its service.
  Connection(const ServerUrl& url, const InputOptions& options, const WhileWaiting& while_waiting = {});
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  const ServerUrl& url() const { return url_; }

  // An error that the server answers is returned, unless it means that no command will work. While the server is
  // busy with a script or is loading, it asks again, for up to the timeout.
  Reply call(std::initializer_list<Element> words, std::uint64_t max_bytes = longest_plain_reply);
  // It throws unless the server accepts. It must not be pipelined: after a refusal, commands would go to the
  // database before.
  void select(std::uint64_t db, std::string_view advice);
  // The same, but false if the server has no such database.
  bool select_if_there(std::uint64_t db, std::string_view advice);
  std::uint64_t db() const { return db_; }

  // To send many commands at once: write them here, and then take each reply.
  Output& out() { return out_; }
  Reply next_reply(std::uint64_t max_bytes = longest_plain_reply);

  // After CLIENT PAUSE, Valkey 9 leaves the rest of a long pipeline unread until more bytes come.
  void nudge_when_silent() { nudges_ = true; }

  // For what is no reply, such as a snapshot.
  Input& input() { return input_; }
  bool is_readable_within(std::chrono::milliseconds time) {
    return !input_.buffered().empty() || channel_->is_readable_within(time);
  }
  std::chrono::milliseconds timeout() const { return timeout_; }

  // The words of an error, fit for a message: a server may repeat our password in them.
  std::string words_of(const Reply& refusal) const;
  // "<what>: <the server's words>; <advice>"
  [[noreturn]] void fail_for(const Reply& refusal, std::string_view what, std::string_view advice = "") const;
  [[noreturn]] void fail_with(const std::string& message) const;

 private:
  Reply ask_once(std::initializer_list<Element> words, std::uint64_t max_bytes = longest_plain_reply);
  void nudge_until_readable();
  void check_user_is_wanted();
  void authenticate();
  std::string without_password(std::string text) const;

  ServerUrl url_;
  std::chrono::milliseconds timeout_;
  WhileWaiting while_waiting_;
  bool has_sent_password_ = false;
  bool nudges_ = false;
  std::uint64_t db_ = 0;
  Channel* channel_;
  Input input_;  // It owns the channel.
  Output out_;
};

}  // namespace rdbkit
