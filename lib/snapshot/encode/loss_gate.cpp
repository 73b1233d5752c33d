#include "snapshot/encode/loss_gate.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {

void LossGate::Batch::add(std::vector<std::string>&& losses, const Place& place) {
  for (std::string& what : losses) {
    if (!gate_.allow_loss_) gate_.closed_ = true;
    losses_.push_back({place, std::move(what), gate_.holder_});
  }
}

void LossGate::Batch::commit() {
  for (const Loss& loss : losses_) gate_.on_loss_(loss);
  gate_.count_ += losses_.size();
  losses_.clear();
}

void LossGate::finish(std::string_view options_to_go_on) const {
  if (!closed_) return;
  fail(ErrorCode::data_loss, "{} cannot hold {} of data; to go on without, add {}", holder_,
       counted(count_, "piece"), options_to_go_on);
}

}  // namespace rdbkit
