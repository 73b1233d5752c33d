// One connection to a server, which has accepted our password. All its errors are io errors that name the server.
#pragma once

#include <initializer_list>

#include "lib/client/channel.hpp"
#include "lib/client/replies.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

class Connection {
 public:
  Connection(const ServerUrl& url, const InputOptions& options);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  const ServerUrl& url() const { return url_; }

  // An error that the server answers is returned, unless it means that no command will work. While the server is
  // busy with a script or is loading, it asks again, for up to the timeout.
  Reply call(std::initializer_list<Element> words);

  // To send many commands at once: write them here, and then take each reply.
  Output& out() { return out_; }
  Reply next_reply();

  // For what is no reply, such as a snapshot.
  Input& input() { return input_; }

  // The words of an error, fit for a message: a server may repeat our password in them.
  std::string words_of(const Reply& refusal) const;
  // "<what>: <the server's words>; <advice>"
  [[noreturn]] void fail_for(const Reply& refusal, std::string_view what, std::string_view advice = "") const;
  [[noreturn]] void fail_with(const std::string& message) const;

 private:
  Reply ask_once(std::initializer_list<Element> words);
  void check_user_is_wanted();
  void authenticate();
  std::string without_password(std::string text) const;

  ServerUrl url_;
  std::chrono::milliseconds timeout_;
  bool has_sent_password_ = false;
  Channel* channel_;
  Input input_;  // It owns the channel.
  Output out_;
};

}  // namespace rdbkit
