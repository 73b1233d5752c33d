#include "lib/reshape/edit/reshaped_inputs.hpp"

#include "lib/analysis/memory/size_filter.hpp"
#include "lib/reshape/edit/index_prefixes.hpp"
#include "lib/reshape/edit/migration.hpp"
#include "lib/reshape/edit/shortening.hpp"
#include "lib/reshape/find/key_patterns.hpp"

namespace rdbkit {
namespace {

class UnmaskableFinder final : public Consumer {
 public:
  UnmaskableFinder(const Masking& masking, LossGate& gate) : masking_(masking), losses_(gate) {}

  void consume(const Record& record, RecordReader& reader) override {
    if (std::optional<LostPart> part = masking_.unmaskable_part_of(record, reader))
      losses_.add({std::move(*part)}, reader);
  }
  void commit() override { losses_.commit(); }

 private:
  const Masking& masking_;
  LossGate::Batch losses_;
};

}  // namespace

ReshapedInputs::ReshapedInputs(std::span<DataSet* const> inputs, const Filter& filter, const Edits& edits,
                               const Resources& resources, LossKinds allow_loss, const LossCallback& on_loss)
    : unexpired_{.options = {.drop_expired = true}, .now = edits.drops_expired_at.value_or(0)},
      results_(inputs.begin(), inputs.end()) {
  const auto add_filter = [&](std::size_t input, const Filter& next) {
    std::unique_ptr<FilteredData> layer = with_filters(*results_[input], next);
    filtered_.push_back(layer.get());
    results_[input] = layers_.emplace_back(std::move(layer)).get();
  };
  const auto add_edit = [&](std::size_t input, MakeEdit edit) {
    results_[input] = layers_.emplace_back(std::make_unique<EditedData>(*results_[input], std::move(edit))).get();
  };
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    add_filter(input, filter);
    if (edits.moves_keys()) add_edit(input, move_keys(edits.options));
    if (!edits.options.rename_prefix.empty()) add_edit(input, rename_index_prefixes(edits.options));
    if (edits.changes_expiries()) add_edit(input, change_expiries(edits.options, *inputs[input]));
    if (edits.postpones_expiries) add_edit(input, postpone_expiries());
    if (edits.drops_expired_at) add_filter(input, unexpired_);
    if (edits.options.max_elements)
      add_edit(input, shorten_collections(*edits.options.max_elements, filter.options.with_references));
  }
  if (!masks(edits.options)) return;

  if (inputs.size() > 1 && !edits.options.shift_expiry_by_age) {
    const MakeEdit set_save_time = share_save_time(inputs);
    for (std::size_t input = 0; input < inputs.size(); ++input) add_edit(input, set_save_time);
  }
  Masking& masking = masking_.emplace(edits, inputs, resources);
  if (masking.may_lose_parts()) {
    NullSink nowhere;
    LossGate gate(nowhere, "masked output", allow_loss, on_loss);
    scan_each(results_, resources.threads,
              [&](const Turn&) { return std::make_unique<UnmaskableFinder>(masking, gate); });
    gate.finish();
  }
  for (std::size_t input = 0; input < inputs.size(); ++input) add_edit(input, masking.edit_for(input));
}

FilteredData::Counts ReshapedInputs::counts() const {
  FilteredData::Counts all;
  for (const FilteredData* filtered : filtered_) {
    const FilteredData::Counts& counts = filtered->counts();
    all.left_out_keys += counts.left_out_keys;
    all.left_out_others += counts.left_out_others;
    all.expired_keys += counts.expired_keys;
    all.lacks_search_data |= counts.lacks_search_data;
    all.left_out_libraries = std::max(all.left_out_libraries, counts.left_out_libraries);  // Shards have the same.
  }
  return all;
}

}  // namespace rdbkit
