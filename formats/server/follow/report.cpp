#include "formats/server/follow/report.hpp"

#include "formats/json/syntax/emit.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {

std::string follow_status_text(const FollowStatus& status) {
  if (status.phase == FollowStatus::Phase::copying) return "copying\n";
  const std::string lag = status.lag_bytes == 0 ? "in step" : size_text(status.lag_bytes) + " behind";
  return fmt::format("following, {}; to finish, stop the source's writers and press Ctrl-C\n", lag);
}

void write_follow_status_json(Output& out, const FollowStatus& status) {
  JsonObject object(out);
  const bool is_following = status.phase == FollowStatus::Phase::following;
  object.text("phase", is_following ? "following" : "copying");
  if (is_following) object.number("lag_bytes", status.lag_bytes);
  object.close();
  out.put('\n');
}

std::string follow_text(const FollowReport& report, bool is_finished) {
  std::string text = fmt::format("{} applied after the copy{}\n", counted(report.applied_writes, "write"),
                                 is_finished ? "; the target has caught up" : "");
  if (report.own_keys > 0 && report.has_copied)
    text += fmt::format("the target also has {} from before, which the source has not\n",
                        counted(report.own_keys, "key"));
  return text;
}

std::string state_of_target(const FollowReport& report) {
  return fmt::format(
      "the target has {}{}, so do not switch to it; empty it and run this again (if it has keys of its own, add "
      "--replace "
      "instead, and afterwards delete those that the source has deleted meanwhile: `rdbkit diff` lists them)",
      report.has_copied ? "the copy and only some of the later writes" : "only part of the copy",
      report.has_true_expiries ? "" : ", and its expiries are put off by centuries");
}

}  // namespace rdbkit
