// Copies a server into another, and then applies its writes until it is told to stop.
#pragma once

#include "formats/server/fetch_options.hpp"
#include "formats/server/restore.hpp"

namespace rdbkit {

struct FollowStatus {
  enum class Phase { copying, following };

  Phase phase = Phase::copying;
  std::uint64_t lag_bytes = 0;  // Of the writes that have arrived, and wait to be applied.
};

struct FollowReport {
  bool has_copied = false;
  std::uint64_t applied_writes = 0;
  std::uint64_t own_keys = 0;  // That only the target has.
  bool has_true_expiries = true;
};

struct FollowJob {
  const ServerUrl& source;
  const ServerUrl& target;
  RestoreOptions options;  // Once the copy is done, `must_stop` means to catch up and end.
  FetchOptions& fetching;
  // It fetches the source, through `fetching`.
  std::function<RestoreSource(const Release& target)> open_source;
  std::function<void(const FollowStatus&)> on_status;  // About once a second.
};

// If it returns, the target has all that the source had when `must_stop` became true. If it throws, the reports say
// how far it came.
void follow(FollowJob job, RestoreReport& copy, FollowReport& report);

}  // namespace rdbkit
