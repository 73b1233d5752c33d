// The loss rule: nothing is dropped in silence, and nothing at all unless the user allows it.
#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "lib/io/stream.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

struct Loss : LostPart {
  Place place;
  std::string holder;  // "redis-7.0"
};

// Called in file order, by one thread at a time.
using LossCallback = std::function<void(const Loss&)>;

// Stands in front of a job's output. After a loss that is not allowed, the job goes on only to name the other
// losses, and nothing more gets through.
class LossGate final : public Sink {
 public:
  // One worker's losses since its last commit.
  class Batch {
   public:
    explicit Batch(LossGate& gate) : gate_(gate) {}
    void add(LostParts&& losses, const Place& place);
    void add(LostParts&& losses, const RecordReader& reader) {
      if (!losses.empty()) add(std::move(losses), reader.place());
    }
    void commit();

   private:
    LossGate& gate_;
    std::vector<Loss> losses_;
  };

  LossGate(Sink& sink, std::string holder, LossKinds allow_loss, LossCallback on_loss)
      : sink_(sink), holder_(std::move(holder)), allow_loss_(allow_loss), on_loss_(std::move(on_loss)) {}

  void write(std::string_view bytes) override {
    if (!closed_) sink_.write(bytes);
  }
  // Throws data_loss if there was any that is not allowed, and names the consent that is missing.
  void finish() const;

 private:
  Sink& sink_;
  std::string holder_;
  LossKinds allow_loss_;
  LossCallback on_loss_;
  std::atomic<bool> closed_ = false;
  LossKinds needed_ = allow_loss_;
  std::uint64_t refused_ = 0;
};

}  // namespace rdbkit
