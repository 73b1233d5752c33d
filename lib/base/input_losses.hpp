// The loss rule for inputs: part of the data is not taken for the data, unless the user consents.
#pragma once

#include <mutex>

#include <rdbkit/error.hpp>
#include <rdbkit/loss.hpp>

#include "lib/base/warnings.hpp"

namespace rdbkit {

struct InputLoss {
  LossKind kind;
  Place place;
  std::string what;    // "2 EVAL commands cannot be replayed"
  std::string advice;  // How to get all of the data. It may be empty.
};

// Any thread may use it.
class InputLosses {
 public:
  // A job that only shows the data can go on after a loss that has no consent, and fail at its end. `tolerated` are
  // the kinds for which it does.
  explicit InputLosses(LossKinds allowed, Warnings& warnings = Warnings::unheard(), LossKinds tolerated = {})
      : allowed_(allowed), tolerated_(tolerated), warnings_(warnings) {}

  // Throws data_loss, unless the loss is allowed or tolerated. It then becomes a warning.
  void add(const InputLoss& loss);
  // The same for one that may come up in many keys. They share one warning.
  void add_for_key(const InputLoss& loss);
  // The same for one that leaves the key in the output.
  void add_within_key(const InputLoss& loss);

  LossKinds allowed() const { return allowed_; }
  // The first of each kind that was tolerated since the last call.
  std::vector<Finding> take_tolerated();

 private:
  void admit(const InputLoss& loss);
  void warn_of_key(const Place& place, const std::string& what, const std::string& advice);

  LossKinds allowed_;
  LossKinds tolerated_;
  Warnings& warnings_;
  std::mutex mutex_;
  std::map<LossKind, Finding> first_tolerated_;
};

}  // namespace rdbkit
