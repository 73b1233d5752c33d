#include "lib/reshape/edit/masking.hpp"

#include "lib/analysis/merge/clashes.hpp"
#include "lib/reshape/mask/value_masker.hpp"
#include "lib/reshape/mask/vocabulary.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

class RecordMasker final : public RecordEdit {
 public:
  RecordMasker(std::shared_ptr<MaskKey> key, Warnings& warnings) : key_(std::move(key)), values_(*key_, warnings) {}

  // It names what may pass, so that a new kind of record does not.
  Result apply(Record& record, RecordReader& /*reader*/) override {
    if (record.kind == RecordKind::header || record.kind == RecordKind::end) return {};
    if (record.kind == RecordKind::aux) return {.keeps = save_time_in(record).has_value()};
    if (record.kind != RecordKind::key || record.type == Type::module) return {.keeps = false};
    record.name = values_.mask_key_name(record.name);
    record.metadata = {};
    return {.editor = &values_};
  }

 private:
  std::shared_ptr<MaskKey> key_;
  ValueMasker values_;
};

bool is_maskable_key(const Record& record) {
  return record.kind == RecordKind::key && record.type != Type::module && record.metadata.empty();
}

}  // namespace

std::optional<LostPart> unmaskable_part_of(const Record& record) {
  if (is_maskable_key(record)) return std::nullopt;
  if (record.kind == RecordKind::key && record.type != Type::module) return lost_key_metadata();
  if (record.kind == RecordKind::key)
    return LostPart{LossKind::module_data, fmt::format("the {} value", record.module)};
  if (is_cached_script(record)) return LostPart{LossKind::cached_scripts, "a cached script"};
  const std::string identity = identity_of(record);
  if (identity.empty()) return std::nullopt;
  return LostPart{loss_kind_of(record), "the " + identity};
}

bool survey_for_masking(const Edits& edits, std::span<DataSet* const> inputs, unsigned threads) {
  std::atomic<bool> has_unmaskable = false;
  const KeyPatterns patterns(inputs, threads, [&](const Record& record) {
    if (unmaskable_part_of(record)) has_unmaskable = true;
  });
  ClearWords& words = *edits.clear_words;
  for (const auto& [old_prefix, new_prefix] : edits.options.rename_prefix) words.add_words_of(new_prefix);
  words.frequent_masked = survey_names(patterns, inputs, threads, words);
  return has_unmaskable;
}

MakeEdit mask_records(const Edits& edits, Warnings& warnings) {
  const auto key = std::make_shared<MaskKey>(edits.mask_seed, *edits.clear_words);
  return [key, &warnings] { return std::make_unique<RecordMasker>(key, warnings); };
}

}  // namespace rdbkit
