#include "lib/snapshot/encode/loss_gate.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/loss_kinds.hpp"

namespace rdbkit {

void LossGate::Batch::add(LostParts&& losses, const Place& place) {
  for (LostPart& part : losses) {
    if (!gate_.allow_loss_.has(part.kind)) gate_.closed_ = true;
    losses_.push_back({std::move(part), place, gate_.holder_});
  }
}

void LossGate::Batch::commit() {
  for (const Loss& loss : losses_) {
    gate_.on_loss_(loss);
    gate_.needed_.add(loss.kind);
    if (!gate_.allow_loss_.has(loss.kind)) ++gate_.refused_;
  }
  losses_.clear();
}

void LossGate::finish() const {
  if (!closed_) return;
  fail(ErrorCode::data_loss, "{} cannot hold {} of data; to go on without, add {}", holder_,
       counted(refused_, "piece"), allow_loss_option(needed_));
}

}  // namespace rdbkit
