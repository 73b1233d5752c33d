#include "analysis/repair/rewrite.hpp"

#include <utility>

#include "snapshot/encode/encoder.hpp"

namespace rdbkit {
namespace {

// A rebuilt stream gets counters that agree with its entries, whether or not its release would look.
Release with_strict_counters(Release release) {
  release.set(Feature::checks_stream_counters, true);
  return release;
}

class Rewriter {
 public:
  Rewriter(const InputFile& file, Survey& survey, const OutputPlan& plan, LossGate& gate)
      : file_(file),
        survey_(survey),
        report_(survey.report),
        strict_release_(with_strict_counters(*plan.release)),
        plan_(plan),
        frame_(gate, plan),
        copier_(plan),
        rebuilder_(plan_output({.release = &strict_release_, .origin = OutputRequest::Origin::rebuilt})),
        losses_(gate),
        decoder_(Input(), file.name(), {}) {}

  void run() {
    for (const Survey::Stretch& stretch : survey_.stretches) {
      Tolerance tolerance;
      decoder_.restart(file_.read_from(stretch.start, stretch.end - stretch.start), stretch.context);
      decoder_.set_tolerance(stretch.rebuild ? &tolerance : nullptr);
      for (std::uint64_t start = stretch.start; start < stretch.end; start = decoder_.offset()) {
        write_next(stretch.rebuild);
        file_.report_progress(start, decoder_.offset());
      }
    }
    out_.flush();
    frame_.finish();
  }

 private:
  void write_next(bool rebuild) {
    const std::uint64_t start = decoder_.offset();
    const Record& record = *decoder_.next();
    follow_gaps(start, record);
    if (record.kind == RecordKind::key &&
        std::binary_search(survey_.duplicates.begin(), survey_.duplicates.end(), start)) {
      decoder_.skip_value();
      report_.lost_keys.push_back(
          {start, record.db, std::string(record.name), "it is a second copy; the first is kept"});
      report_.gaps.push_back({start, decoder_.offset(), "a key appears twice", true});
      return;
    }
    if (!plan_.keeps(record)) return;
    const bool is_written_key =
        record.kind == RecordKind::key && (plan_.keeps_all_forms() || !whole_loss(record, strict_release_));
    if (is_written_key) note_key(record);

    Encoder::Losses losses = (rebuild ? rebuilder_ : copier_).write(out_, record, ValueSource::of(decoder_));
    decoder_.skip_value();
    report_.dropped_for_target += losses.size();
    losses_.add(std::move(losses), decoder_);
    losses_.commit();
  }

  void follow_gaps(std::uint64_t offset, const Record& record) {
    for (; next_gap_ < surveyed_gaps_ && report_.gaps[next_gap_].end <= offset; ++next_gap_) {
      if (!report_.gaps[next_gap_].is_one_record) open_gap_ = next_gap_;
    }
    if (record.kind == RecordKind::select_db) open_gap_.reset();
  }

  void note_key(const Record& key) {
    if (db_ != key.db) out_.write(select_bytes(key.db));
    db_ = key.db;
    ++report_.keys;
    report_.highest_db = std::max(report_.highest_db, key.db);
    if (!open_gap_) return;
    Gap& gap = report_.gaps[*open_gap_];
    gap.assumed_db = key.db;
    gap.last_key_after = key.name;
    if (++gap.keys_after <= Gap::most_keys_named) gap.first_keys_after.emplace_back(key.name);
  }

  const InputFile& file_;
  const Survey& survey_;
  RepairReport& report_;
  Release strict_release_;
  const OutputPlan& plan_;
  SnapshotFrame frame_;
  Output out_{frame_};
  Encoder copier_;
  Encoder rebuilder_;

  LossGate::Batch losses_;
  Decoder decoder_;
  std::optional<std::uint64_t> db_;
  std::size_t surveyed_gaps_ = report_.gaps.size();
  std::size_t next_gap_ = 0;
  std::optional<std::size_t> open_gap_;
};

}  // namespace

void rewrite(const InputFile& file, Survey& survey, const OutputPlan& plan, LossGate& gate) {
  RepairReport& report = survey.report;
  const auto by_start = [](const Gap& left, const Gap& right) { return left.start < right.start; };
  const auto by_offset = [](const KeyNote& left, const KeyNote& right) { return left.offset < right.offset; };
  std::stable_sort(report.gaps.begin(), report.gaps.end(), by_start);
  Rewriter(file, survey, plan, gate).run();
  std::stable_sort(report.gaps.begin(), report.gaps.end(), by_start);
  std::stable_sort(report.lost_keys.begin(), report.lost_keys.end(), by_offset);
}

}  // namespace rdbkit
