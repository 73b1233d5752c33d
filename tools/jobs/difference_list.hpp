#pragma once

#include <rdbkit/diff.hpp>

#include "lib/analysis/diff/diff.hpp"

namespace rdbkit {

// Stands in front of the writer of a report, and keeps the first differences for a DiffResult.
class DifferenceList final : public DiffListener {
 public:
  enum class PassesOn { all, listed };

  DifferenceList(std::vector<DiffResult::Difference>& listed, std::size_t maximum, DiffListener& writer,
                 PassesOn passes_on)
      : listed_(listed), maximum_(maximum), writer_(writer), passes_on_(passes_on) {}

  bool wants_whole_values() const override { return passes_next_on() && writer_.wants_whole_values(); }
  void on_difference(const Difference& difference, Details& details) override;

 private:
  bool passes_next_on() const { return passes_on_ == PassesOn::all || listed_.size() < maximum_; }

  std::vector<DiffResult::Difference>& listed_;
  std::size_t maximum_;
  DiffListener& writer_;
  PassesOn passes_on_;
};

}  // namespace rdbkit
