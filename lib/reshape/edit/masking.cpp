#include "lib/reshape/edit/masking.hpp"

#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/clock.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/reshape/edit/migration.hpp"
#include "lib/reshape/find/string_walker.hpp"
#include "lib/reshape/mask/value_masker.hpp"
#include "lib/reshape/mask/vocabulary.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

// JSON may have none, and is then taken to be of today.
UnixMs latest_save_time_of(std::span<DataSet* const> inputs) {
  constexpr UnixMs day = 1000 * seconds_in_day;
  std::optional<UnixMs> latest;
  for (DataSet* input : inputs) latest = std::max(latest, save_time_of(*input));
  return latest.value_or((present_time() / day + 1) * day - 1);
}

// The text of a RedisJSON value: as it is stored, if that is text.
class JsonTextFinder final : public ValueVisitor {
 public:
  static std::optional<std::string> text_of(const Record& record, RecordReader& reader) {
    if (record.kind != RecordKind::key || record.module != redis_json) return std::nullopt;
    JsonTextFinder finder;
    finder.documents_.start(record);
    finder.is_text_ = record.module_version <= redis_json_text_version;
    reader.preview_value(finder);
    return std::move(finder.text_);
  }

  void on_module_item(const ModuleItem& item) override {
    std::optional<std::string> document = documents_.document_in(item);
    if (document) text_ = is_text_ ? std::string(item.text) : std::move(*document);
  }

 private:
  DocumentFinder documents_;
  bool is_text_ = false;
  std::optional<std::string> text_;
};

// In what cannot be masked.
class PrivateValueFinder final : public StringWalker<PrivateValueFinder> {
 public:
  explicit PrivateValueFinder(const PrivateValues& values) : values_(values) {}

  void on_text(Element element, const StringPlace& /*place*/) {
    Element::Digits digits;
    has_found |= values_.is_in(element.text(digits));
  }

  bool has_found = false;

 private:
  const PrivateValues& values_;
};

// If it is no plain key.
std::optional<LostPart> opaque_part_of(const Record& record) {
  if (record.kind == RecordKind::key && record.type == Type::module)
    return LostPart{LossKind::module_data, fmt::format("the {} value", record.module)};
  if (record.kind == RecordKind::key)
    return record.metadata.empty() ? std::nullopt : std::optional(lost_key_metadata());
  if (is_cached_script(record)) return LostPart{LossKind::cached_scripts, "a cached script"};
  const std::string identity = identity_of(record);
  if (identity.empty()) return std::nullopt;
  return LostPart{loss_kind_of(record), "the " + identity};
}

}  // namespace

class Masking::RecordMasker final : public RecordEdit {
 public:
  RecordMasker(Masking& masking, std::size_t input)
      : masking_(masking),
        values_(masking.key_, masking.only_.get(), masking.memory_, [this, input](std::uint64_t index) {
          masking_.edits_.unknown_values->add(input, offset_, index);
        }) {}

  // It names what may pass, so that a new kind of record does not.
  Result apply(Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::header || record.kind == RecordKind::end) return {};
    if (record.kind == RecordKind::aux && save_time_in(record)) return {};
    if (record.kind != RecordKind::key) return {.keeps = masking_.may_pass_unmasked(record, reader)};
    offset_ = record.offset;
    const std::string_view name = values_.start_key(record, reader);
    const Result result =
        record.type == Type::module ? apply_to_module(record, reader) : Result{.editor = &values_};
    if (!record.metadata.empty() && !masking_.may_pass_unmasked(record, reader)) record.metadata = {};
    record.name = name;
    return result;
  }

 private:
  // Every RedisJSON that has CBOR loads text too.
  Result apply_to_module(Record& record, RecordReader& reader) {
    const std::optional<std::string> text = JsonTextFinder::text_of(record, reader);
    const std::optional<std::string_view> masked = text ? values_.mask_json(*text) : std::nullopt;
    if (!masked) return {.keeps = masking_.may_pass_unmasked(record, reader)};
    if (masking_.only_ && masked == text) return {};
    record.module_version = redis_json_text_version;
    return {.editor = &values_};
  }

  Masking& masking_;
  ValueMasker values_;
  std::uint64_t offset_ = 0;
};

Masking::Masking(const Edits& edits, std::span<DataSet* const> inputs, const Resources& resources)
    : edits_(edits),
      memory_(resources.memory),
      key_(edits.mask_seed, latest_save_time_of(inputs), *edits.clear_words) {
  if (edits.options.mask) {
    find_words_to_keep(inputs, resources.threads);
  } else {
    only_ = std::make_unique<PrivateValues>(edits.options.mask_only, inputs, resources);
  }
}

void Masking::find_words_to_keep(std::span<DataSet* const> inputs, unsigned threads) {
  constexpr std::size_t max_shown = 50;
  std::atomic<bool> has_opaque = false;
  const KeyPatterns patterns(inputs, threads, [&](const Record& record) {
    if (opaque_part_of(record)) has_opaque = true;
  });
  may_lose_parts_ = has_opaque;
  ClearWords& words = *edits_.clear_words;
  for (const auto& [old_prefix, new_prefix] : edits_.options.rename_prefix) words.add_words_of(new_prefix);
  words.frequent_masked.clear();
  for (FrequentWord& frequent : survey_words(patterns, inputs, threads, Survey::names, words)) {
    if (words.frequent_masked.size() < max_shown) words.frequent_masked.push_back(std::move(frequent.word));
  }
  std::ranges::sort(words.frequent_masked);
}

// Only under --mask-only, and if it has none of those values as they are spelt.
bool Masking::may_pass_unmasked(const Record& record, RecordReader& reader) const {
  if (!only_) return false;
  PrivateValueFinder finder(*only_);
  finder.start_key(record);
  if (record.type == Type::module) reader.preview_value(finder);
  const bool has_text = record.kind != RecordKind::key && (only_->is_in(record.name) || only_->is_in(record.text));
  return !finder.has_found && !has_text;
}

std::optional<LostPart> Masking::unmaskable_part_of(const Record& record, RecordReader& reader) const {
  std::optional<LostPart> part = opaque_part_of(record);
  if (!part || is_empty_search_data(record, reader)) return std::nullopt;
  if (const std::optional<std::string> text = JsonTextFinder::text_of(record, reader)) {
    ValueDecoder decoder;
    decoder.decode_json(*text);
    if (decoder.document()[Document::top].is_encoded())
      part = record.metadata.empty() ? std::nullopt : std::optional(lost_key_metadata());
  }
  return part && !may_pass_unmasked(record, reader) ? part : std::nullopt;
}

MakeEdit Masking::edit_for(std::size_t input) {
  return [this, input] { return std::make_unique<RecordMasker>(*this, input); };
}

}  // namespace rdbkit
