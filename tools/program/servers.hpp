// The options for talking to servers, and the URLs among the words of a command line.
#pragma once

#include <map>

#include "command.hpp"
#include "live/client/channel.hpp"

namespace rdbkit {

class ServerChoice {
 public:
  // It starts a section of the help.
  void declare(Arguments& arguments, const std::string& help_for_cluster);

  // For all of a job's operands at once. Each URL gives way to its name, which has no password, so that no later
  // message or report can show that. Throws for options that need a URL of a kind that is not there.
  void take_urls(const std::vector<std::string*>& operands, bool cluster_needs_url = true);

  bool has_urls() const { return !urls_.empty(); }
  // Null if it is none.
  const ServerUrl* url_named(const std::string& name) const;

  ClientOptions client;

 private:
  std::map<std::string, ServerUrl> urls_;
};

// For a message that may quote the command line.
std::string without_credentials(std::string message, std::span<const std::string> words);

// Other users of the machine can see the words of a running program.
void blank_credentials(std::span<char*> words);

}  // namespace rdbkit
