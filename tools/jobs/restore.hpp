#pragma once

#include "formats/server/follow/follow.hpp"
#include "formats/server/restore.hpp"
#include "tools/jobs/inputs.hpp"

namespace rdbkit {

// The last of the paths is the URL of the server.
struct RestoreRequest : InputRequest {
  RestoreOptions sending;
  OnConflict on_conflict = OnConflict::fail;
  bool follows = false;
  std::function<void(const FollowStatus&)> on_status;
};

struct RestoreResult {
  ServerUrl url;
  RestoreReport report;
  FollowReport followed;
  std::optional<Error> interruption;  // After sending had begun. An earlier error is thrown.
  MaskedWords masked_words;
};

RestoreResult run_restore(RestoreRequest request);

}  // namespace rdbkit
