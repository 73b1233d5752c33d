#pragma once

#include <optional>
#include <string>

#include "lib/io/output.hpp"
#include "lib/io/pipeline.hpp"

namespace rdbkit {

// The destination that the workers of one job share.
struct SharedOutput {
  Sink& sink;
  std::string heading;  // The last one written.
};

// One worker's output. It is held back until the worker's turn; a worker that fills it waits for the turn early, so
// memory stays bounded however much a batch expands.
class OrderedOutput final : private Sink {
 public:
  OrderedOutput(SharedOutput& shared, const Turn& turn) : shared_(shared), turn_(turn), out_(*this, 2 * mib) {}

  Output& out() { return out_; }

  // Writes bytes that apply to all that follows, such as a SELECT, unless they are in force already. For the first
  // heading of a batch that is known only when its turn comes.
  void write_heading(std::string_view heading);
  // Whether this batch has written a heading yet.
  bool has_heading() const { return heading_.has_value(); }

  void end_record() { whole_records_ = out_.position(); }
  // Delivers the batch, without a record that was left unfinished.
  void deliver();

 private:
  struct Heading {
    std::uint64_t position;
    std::string bytes;
  };

  void write(std::string_view bytes) override;

  SharedOutput& shared_;
  const Turn& turn_;
  Output out_;
  std::uint64_t delivered_ = 0;
  std::uint64_t whole_records_ = 0;
  std::optional<Heading> undecided_;
  std::optional<std::string> heading_;
};

}  // namespace rdbkit
