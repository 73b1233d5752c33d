// Asks for a key's expiry, within a pipeline. From 7.0 that is PEXPIRETIME. Before, it is
//
//   TIME  PTTL key  TIME
//
// which is exact only if no millisecond ends between the two times.
#pragma once

#include "lib/client/connection.hpp"

namespace rdbkit {

struct ExpiryAnswer {
  // Whether both may be of one expiry.
  bool agrees_with(const ExpiryAnswer& other) const {
    return exists == other.exists && expires == other.expires && earliest <= other.latest &&
           other.earliest <= latest;
  }
  bool is_exact() const { return earliest == latest; }
  std::optional<UnixMs> time() const { return expires ? std::optional(earliest) : std::nullopt; }

  Reply refusal;  // An error, or else null.
  bool exists = false;
  bool expires = false;
  UnixMs earliest = 0;
  UnixMs latest = 0;
};

class ExpiryQuestion {
 public:
  // It finds out which way the server takes.
  explicit ExpiryQuestion(Connection& server);

  void send(Connection& server, std::string_view key) const;
  ExpiryAnswer receive(Connection& server) const;
  // With no reply outstanding. It repeats the question until the answer is exact.
  ExpiryAnswer ask(Connection& server, std::string_view key) const;

 private:
  bool has_absolute_time_;
};

}  // namespace rdbkit
