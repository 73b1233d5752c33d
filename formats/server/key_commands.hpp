// How each form of item is sent, so that the key appears whole and with its expiry, or not at all.
//
//   payload       RESTORE key expiry body [REPLACE]
//   string        SET key body [NX] [PXAT expiry]
//   transaction   MULTI  body  commit  EXEC
//   steps         { MULTI  some of the body  lease  EXEC  WATCH guard }  MULTI  commit  EXEC
//
//   lease         PERSIST staged,  PEXPIRE staged,  PSETEX guard
//   commit        PEXPIREAT or PERSIST staged,  [UNLINK key],  RENAME or RENAMENX staged key,  DEL staged
//
// Between steps the staged key expires, so that a broken connection leaves nothing for good. If it is evicted, further
// steps would build only part of the value; PERSIST then finds no expiry. The guard is a second key, which shows if
// another restore is building the same one. To WATCH the staged key itself would fail whenever a field of it expires.
#pragma once

#include "formats/server/restore_plan.hpp"
#include "lib/client/connection.hpp"

namespace rdbkit {

// Whatever the commands, their replies come down to one:
//   an error, or else 1 if the key was written, 0 if it exists and is kept, -1 if nothing of it was left to write.
class KeyCommands {
 public:
  static constexpr std::int64_t written = 1;
  static constexpr std::int64_t kept = 0;
  static constexpr std::int64_t vanished = -1;

  KeyCommands(const ServerAbilities& server, bool replaces) : server_(server), replaces_(replaces) {}

  // For any form but `steps`. It takes the body from `plan`, and returns the number of replies that will come.
  std::uint32_t send(Output& out, const RestoreItem& item, Input& plan, UnixMs now) const;
  static Reply read_outcome(Connection& server, std::uint32_t replies);

  // For the form `steps`, with no reply outstanding.
  Reply build_in_steps(Connection& server, const RestoreItem& item, Input body, UnixMs clock_lead) const;

 private:
  void write_restore(Output& out, const RestoreItem& item, Input& plan, UnixMs now) const;
  void write_set(Output& out, const RestoreItem& item, Input& plan) const;
  std::uint32_t write_commit(Output& out, const RestoreItem& item, std::string_view staged) const;
  Reply send_steps(Connection& server, std::string_view staged, Input& body) const;

  const ServerAbilities& server_;
  bool replaces_;
};

}  // namespace rdbkit
