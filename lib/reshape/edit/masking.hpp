// --mask and --mask-only, over whole records.
#pragma once

#include "lib/reshape/edit/edited_data.hpp"
#include "lib/reshape/edit/edits.hpp"
#include "lib/reshape/mask/mask_key.hpp"
#include "lib/reshape/mask/private_values.hpp"
#include "lib/snapshot/encode/loss.hpp"

namespace rdbkit {

// It must outlive its edits, and `edits` must outlive it.
class Masking {
 public:
  // It finds what to keep or to mask in all of the inputs, so that this does not depend on a filter.
  Masking(const Edits& edits, std::span<DataSet* const> inputs, const Resources& resources);

  // False if it is certain that all can be masked.
  bool may_lose_parts() const { return may_lose_parts_; }
  // What of the record cannot be masked, and so is left out. It may preview the value.
  std::optional<LostPart> unmaskable_part_of(const Record& record, RecordReader& reader) const;

  MakeEdit edit_for(std::size_t input);

 private:
  class RecordMasker;

  void find_words_to_keep(std::span<DataSet* const> inputs, unsigned threads);
  bool may_pass_unmasked(const Record& record, RecordReader& reader) const;

  const Edits& edits_;
  MemoryBudget memory_;
  MaskKey key_;
  std::unique_ptr<PrivateValues> only_;
  bool may_lose_parts_ = true;
};

}  // namespace rdbkit
