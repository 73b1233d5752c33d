#include "tools/jobs/messages.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {

Messages::Messages(Listener listener)
    : listener_(std::move(listener)),
      warnings_([this](const std::string& line) { keep_and_tell(line, "warning: "); }) {}

void Messages::note(const std::string& line) { keep_and_tell(line, ""); }

void Messages::keep_and_tell(const std::string& line, const std::string& label) {
  const std::lock_guard lock(mutex_);
  lines_.push_back(line);
  if (listener_) listener_(label + line);
}

LossCallback Messages::loss_callback(LossKinds allow_loss) {
  return [this, allow_loss](const Loss& loss) {
    const bool is_allowed = allow_loss.has(loss.kind);
    constexpr std::uint64_t max_kept = 1000;
    constexpr std::uint64_t max_refusals_told = 50;
    const std::string message = is_allowed ? fmt::format("dropped {}, which {} cannot hold", loss.what, loss.holder)
                                           : fmt::format("{} cannot hold {}", loss.holder, loss.what);
    const std::lock_guard lock(mutex_);
    ++loss_count_;
    if (loss_count_ <= max_kept)
      losses_.push_back(
          {is_allowed ? Severity::warning : Severity::error, ErrorCode::data_loss, loss.place, message});
    if (!is_allowed && ++refusal_count_ == 1)
      first_refusal_ = {Severity::error, ErrorCode::data_loss, loss.place, message};
    if (!listener_ || (!is_allowed && refusal_count_ > max_refusals_told)) return;
    listener_(
        fmt::format("{}: {}: {}", printable(loss.place.file), describe_position(loss.place), printable(message)));
  };
}

void Messages::throw_with_first_loss(const Error& error) const {
  if (listener_ || error.code() != ErrorCode::data_loss) return;
  if (refusal_count_ == 0) return;
  fail_in(first_refusal_.place, ErrorCode::data_loss, "{} (in all: {})", first_refusal_.message, error.message());
}

std::vector<std::string> Messages::take_warnings() {
  warnings_.report();
  return std::move(lines_);
}

}  // namespace rdbkit
