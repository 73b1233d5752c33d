#include "formats/dispatch/selection.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "formats/dispatch/output_formats.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/records/rule_census.hpp"

namespace rdbkit {
namespace {

// Finds what one input has twice.
struct DuplicateFinder {
  DuplicateFinder(const Resources& resources, KeyCensus::Reopen reopen)
      : keys(resources.threads, resources.memory.side_join(), std::move(reopen)) {}

  KeyCensus keys;
  LibraryNames libraries;

  void finish(const std::string& file) {
    const KeyCensus::Duplicates duplicates = keys.find_duplicates(1);
    if (duplicates.count == 0) return;
    Place place = duplicates.earliest.front().place;
    place.file = file;
    throw_error(ErrorCode::duplicate_key,
                fmt::format("the key is given twice ({} in all); --on-conflict first or last keeps one",
                            counted(duplicates.count, "repeat")),
                place);
  }
};

class Selector final : public RecordWriter {
 public:
  Selector(std::unique_ptr<RecordWriter> writer, std::span<const std::uint64_t> left_out, DuplicateFinder* finder,
           RuleCensus* rules, std::uint64_t& total_keys)
      : writer_(std::move(writer)), left_out_(left_out), finder_(finder), total_keys_(total_keys) {
    if (finder != nullptr) keys_.emplace(finder->keys);
    if (rules != nullptr) rules_.emplace(*rules);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (std::binary_search(left_out_.begin(), left_out_.end(), record.offset)) return;
    if (record.kind == RecordKind::key && reader.part() == ValuePart::first) {
      ++batch_keys_;
      if (keys_) keys_->add(record, &reader);
      if (rules_) rules_->add(record, reader);
    }
    if (keys_ && record.kind == RecordKind::function) libraries_.emplace_back(record.text, reader.place());
    writer_->write(record, reader);
  }

  void end_batch() override { writer_->end_batch(); }

  void commit() override {
    total_keys_ += std::exchange(batch_keys_, 0);
    if (keys_) keys_->commit();
    if (rules_) rules_->commit();
    for (const auto& [source, place] : libraries_) {
      if (const RuleResult broken = finder_->libraries.add(source)) throw_violation(*broken, place);
    }
    libraries_.clear();
    writer_->commit();
  }

 private:
  std::unique_ptr<RecordWriter> writer_;
  std::span<const std::uint64_t> left_out_;
  DuplicateFinder* finder_;
  std::uint64_t& total_keys_;
  std::uint64_t batch_keys_ = 0;
  std::optional<KeyCensus::Batch> keys_;
  std::optional<RuleCensus::Batch> rules_;
  std::vector<std::pair<std::string, Place>> libraries_;
};

// An input that is neither JSON nor a snapshot fails at its first record, and should before anything is written.
std::vector<DataSet*> as_data_sets(std::span<DataFile* const> inputs) {
  for (DataFile* input : inputs) {
    if (!input->is_json() && input->writer() == nullptr) input->read()->next();
  }
  return {inputs.begin(), inputs.end()};
}

}  // namespace

Selection::Selection(std::span<DataFile* const> inputs, const ConvertParams& params,
                     std::optional<OutputFormat> format)
    : inputs_(inputs),
      params_(params),
      format_(format.value_or(params.format)),
      clashes_are_resolved_(inputs.size() > 1 || params.on_conflict != OnConflict::fail ||
                            params.edits.moves_keys()),
      notes_(inputs.size()),
      reshaped_(as_data_sets(inputs), params.filter, params.edits, params.resources, params.allow_loss,
                params.on_loss) {
  if (!clashes_are_resolved_) return;
  for (DataSet* set : reshaped_.all()) set->make_rereadable();
  notes_ = resolve_clashes(reshaped_.all(), params.on_conflict, params.resources);
}

bool Selection::may_break_rules() const {
  if (!params_.must_load || !spec_of(format_).is_for_a_server()) return false;
  return clashes_are_resolved_ || !params_.filter.keeps_everything() || params_.edits.drops_expired_at ||
         params_.options.shards || format_ == OutputFormat::payload;
}

void Selection::render_moved(SharedOutput& output, std::vector<std::uint64_t> MergeNotes::*moved,
                             const Factory& make_writer) const {
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    for (const std::uint64_t offset : notes_[index].*moved) {
      render_one(reshaped_.all()[index]->read_record_at(offset), output,
                 [&](OrderedOutput& ordered) { return make_writer(ordered, index); });
    }
  }
}

void Selection::render_to(Sink& sink, unsigned threads, const Factory& make_writer, Repeats repeats) const {
  given_keys_ = 0;
  lost_keys_ = 0;
  SharedOutput output{sink, ""};
  RuleCensus rules({.are_renamed = !params_.edits.options.rename_prefix.empty(),
                    .are_split_by_slot = static_cast<bool>(params_.options.shards),
                    .go_by_restore = format_ == OutputFormat::resp || format_ == OutputFormat::payload},
                   *params_.warnings);
  render_moved(output, &MergeNotes::moved_before, make_writer);
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    DataFile& input = *inputs_[index];
    const std::unique_ptr<RecordReader> records = reshaped_.all()[index]->read();
    std::unique_ptr<DuplicateFinder> finder;
    if (repeats == Repeats::refuse && !clashes_are_resolved_) {
      KeyCensus::Reopen reopen;
      if (input.file().can_restart()) reopen = [&] { return input.read(); };
      finder = std::make_unique<DuplicateFinder>(params_.resources, reopen);
    }
    render(*records, output, threads, [&](OrderedOutput& ordered) {
      return std::make_unique<Selector>(make_writer(ordered, index), notes_[index].left_out, finder.get(),
                                        may_break_rules() ? &rules : nullptr, given_keys_);
    });
    records->finish();
    if (finder) finder->finish(input.name());
  }
  render_moved(output, &MergeNotes::moved_after, make_writer);
  rules.finish();
}

Written convert(std::span<DataFile* const> inputs, Sink& sink, const ConvertParams& params) {
  const Selection selection(inputs, params);
  const Release* release = spec_of(params.format).write(selection, sink, params);
  return {selection.written_keys(), release, selection.lost_keys()};
}

}  // namespace rdbkit
