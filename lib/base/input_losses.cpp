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
  constexpr std::size_t max_keys_named = 5;
  admit(loss);
  const std::string what = fmt::format("{}, so the key is left out", loss.what);
  warnings_.add({what, loss.advice, max_keys_named}, in_quotes(loss.place.key.value_or("")),
                loss.place.offset.value_or(0));
  warnings_.note_omission(what);
}

std::vector<Finding> InputLosses::take_tolerated() {
  const std::lock_guard lock(mutex_);
  std::vector<Finding> findings;
  for (auto& [kind, finding] : std::exchange(first_tolerated_, {})) findings.push_back(std::move(finding));
  return findings;
}

}  // namespace rdbkit
