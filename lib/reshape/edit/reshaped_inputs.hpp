// The inputs of one job, as its filters and edits leave them.
#pragma once

#include "lib/reshape/edit/edits.hpp"
#include "lib/reshape/edit/masking.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/filtered_data.hpp"

namespace rdbkit {

class ReshapedInputs {
 public:
  // The filter and the edits must outlive it.
  // For masking it reads them, and throws data_loss once `on_loss` has heard of all that cannot be masked.
  ReshapedInputs(std::span<DataSet* const> inputs, const Filter& filter, const Edits& edits,
                 const Resources& resources, LossKinds allow_loss, const LossCallback& on_loss);
  ReshapedInputs(const ReshapedInputs&) = delete;
  ReshapedInputs& operator=(const ReshapedInputs&) = delete;

  std::span<DataSet* const> all() const { return results_; }
  // Of the latest reading of each.
  FilteredData::Counts counts() const;

 private:
  Filter unexpired_;
  std::optional<Masking> masking_;
  std::vector<std::unique_ptr<DataSet>> layers_;
  std::vector<const FilteredData*> filtered_;
  std::vector<DataSet*> results_;
};

}  // namespace rdbkit
