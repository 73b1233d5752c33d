// What a job has to say apart from its result: warnings and losses.
#pragma once

#include <rdbkit/options.hpp>

#include "lib/base/warnings.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"

namespace rdbkit {

// It tells each at once to whoever listens, and keeps it for the result.
class Messages {
 public:
  using Listener = decltype(RunOptions::on_message);

  explicit Messages(Listener listener);
  Messages(const Messages&) = delete;
  Messages& operator=(const Messages&) = delete;

  Warnings& warnings() { return warnings_; }
  // A warning that does not wait for Warnings::report().
  void note(const std::string& line);
  // It tells of each loss that is allowed, and of the first few that are not.
  LossCallback loss_callback(LossKinds allow_loss);
  // A caller who does not listen would not learn what was refused. This throws the error anew with the first loss.
  void throw_with_first_loss(const Error& error) const;

  // All of them, once the job is done.
  std::vector<std::string> take_warnings();
  const std::vector<Finding>& first_losses() const { return losses_; }
  std::uint64_t loss_count() const { return loss_count_; }

 private:
  void keep_and_tell(const std::string& line, const std::string& label);

  Listener listener_;
  Warnings warnings_;
  std::mutex mutex_;
  std::vector<std::string> lines_;
  std::vector<Finding> losses_;
  std::uint64_t loss_count_ = 0;
  std::uint64_t refusal_count_ = 0;
  Finding first_refusal_;
};

}  // namespace rdbkit
