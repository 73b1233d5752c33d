#include "lib/base/input_losses.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/loss_kinds.hpp"

namespace rdbkit {

void InputLosses::admit(const InputLoss& loss) {
  if (allowed_.has(loss.kind)) return;
  const std::string message = loss.advice.empty() ? loss.what : loss.what + "; " + loss.advice;
  if (!tolerated_.has(loss.kind)) {
    LossKinds needed = allowed_;
    needed.add(loss.kind);
    fail_in(loss.place, ErrorCode::data_loss, "{}; to go on without, add {}", message, allow_loss_option(needed));
  }
  const std::lock_guard lock(mutex_);
  first_tolerated_.try_emplace(loss.kind, Finding{Severity::error, ErrorCode::data_loss, loss.place, message});
}

void InputLosses::add(const InputLoss& loss) {
  admit(loss);
  std::string where = loss.place.file;
  if (const std::string position = describe_position(loss.place); !position.empty()) where += ": " + position;
  warnings_.add_omission({fmt::format("{}: {} (left out)", where, loss.what), loss.advice});
}

void InputLosses::add_for_key(const InputLoss& loss) {
  admit(loss);
  const std::string what = fmt::format("{}, so the key is left out", loss.what);
  warn_of_key(loss.place, what, loss.advice);
  warnings_.note_omission(what);
}

void InputLosses::add_within_key(const InputLoss& loss) {
  admit(loss);
  if (allowed_.has(loss.kind)) return warn_of_key(loss.place, loss.what, "");
  const std::string consent = fmt::format("to accept that, add {}", allow_loss_option({loss.kind}));
  warn_of_key(loss.place, loss.what, loss.advice.empty() ? consent : loss.advice + "; " + consent);
}

void InputLosses::warn_of_key(const Place& place, const std::string& what, const std::string& advice) {
  constexpr std::size_t max_keys_named = 5;
  const std::uint64_t order = place.offset.value_or(place.line.value_or(0));
  warnings_.add({what, advice, max_keys_named}, in_quotes(place.key.value_or("")), order);
}

std::vector<Finding> InputLosses::take_tolerated() {
  const std::lock_guard lock(mutex_);
  std::vector<Finding> findings;
  for (auto& [kind, finding] : std::exchange(first_tolerated_, {})) findings.push_back(std::move(finding));
  return findings;
}

}  // namespace rdbkit
