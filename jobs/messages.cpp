#include "jobs/messages.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"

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

LossCallback Messages::loss_callback(bool allow_loss) {
  return [this, allow_loss](const Loss& loss) {
    constexpr std::uint64_t most_kept = 1000;
    constexpr std::uint64_t most_refusals_told = 50;
    const std::string message = allow_loss ? fmt::format("dropped {}, which {} cannot hold", loss.what, loss.holder)
                                           : fmt::format("{} cannot hold {}", loss.holder, loss.what);
    const std::lock_guard lock(mutex_);
    ++loss_count_;
    if (loss_count_ <= most_kept)
      losses_.push_back(
          {allow_loss ? Severity::warning : Severity::error, ErrorCode::data_loss, loss.place, message});
    if (!listener_ || (!allow_loss && loss_count_ > most_refusals_told)) return;
    listener_(
        fmt::format("{}: {}: {}", printable(loss.place.file), describe_position(loss.place), printable(message)));
  };
}

void Messages::throw_with_first_loss(const Error& error) const {
  if (listener_ || error.code() != ErrorCode::data_loss) return;
  if (losses_.empty() || losses_.front().severity != Severity::error) return;
  fail_in(losses_.front().place, ErrorCode::data_loss, "{} (in all: {})", losses_.front().message, error.message());
}

std::vector<std::string> Messages::take_warnings() {
  warnings_.report();
  return std::move(lines_);
}

}  // namespace rdbkit
