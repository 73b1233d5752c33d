#include "lib/analysis/repair/rewrite.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "lib/analysis/repair/partial_value.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/records/value_guard.hpp"

namespace rdbkit {
namespace {

// The gaps share this many names of the keys after them.
constexpr std::size_t names_after_gaps = 2000;
constexpr std::size_t min_names_after_a_gap = 5;

// A rebuilt stream gets counters that agree with its entries, whether or not its release would look.
Release with_strict_counters(Release release) {
  release.set(Feature::checks_stream_counters, true);
  return release;
}

// By their digests, since each key that is written is looked up.
class KeySet {
 public:
  void add(std::uint64_t db, std::string_view name) { digests_.insert(digest_of(name, db)); }
  bool contains(std::uint64_t db, std::string_view name) const { return digests_.contains(digest_of(name, db)); }
  void erase(std::uint64_t db, std::string_view name) {
    if (!digests_.empty()) digests_.erase(digest_of(name, db));
  }

 private:
  struct Hash {
    std::size_t operator()(Digest digest) const { return digest.high; }
  };

  std::unordered_set<Digest, Hash> digests_;
};

class Rewriter {
 public:
  Rewriter(const InputFile& file, Survey& survey, const RewriteOptions& options, LossGate& gate)
      : file_(file),
        survey_(survey),
        report_(survey.report),
        options_(options),
        strict_release_(with_strict_counters(*options.plan.release)),
        frame_(gate, options.plan),
        copier_(options.plan),
        rebuilder_(plan_output({.release = &strict_release_,
                                .is_target = options.plan.is_for_other_servers,
                                .origin = OutputRequest::Origin::rebuilt}),
                   options.plan.writer),
        losses_(gate),
        decoder_(Input(), file.name(), {}) {
    for (const KeyNote& note : report_.lost_keys) unsaved_.add(note.db, note.key);
  }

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
    settle_lost_keys();
    out_.flush();
    frame_.finish();
    count_missing_keys();
  }

 private:
  void write_next(bool rebuild) {
    const std::uint64_t start = decoder_.offset();
    const Record& record = *decoder_.next();
    follow_gaps(start, record);
    if (const auto omitted = survey_.omissions.find(start); omitted != survey_.omissions.end())
      return omit(start, record, omitted->second);
    if (!options_.plan.keeps(record)) return;
    if (options_.plan.is_needless(record, decoder_)) return decoder_.skip_value();
    // A module expects its keys before this record.
    if (record.kind == RecordKind::module_aux && record.after_keys && start > survey_.last_key_start)
      settle_lost_keys();
    const bool is_key = record.kind == RecordKind::key;
    const bool has_place = is_key && (options_.plan.keeps_all_forms() || !whole_loss(record, strict_release_));
    if (is_key) {
      ++found_keys_[record.db];
      unsaved_.erase(record.db, record.name);
    }
    if (has_place) select(record.db);
    const std::uint64_t position = out_.position();
    LostParts losses = (rebuild ? rebuilder_ : copier_).write(out_, record, ValueSource::of(decoder_));
    // Only its value tells whether a module's key can be had in the target's version.
    if (has_place && (record.type != Type::module || out_.position() > position)) note_key(record);
    decoder_.skip_value();
    note_losses(std::move(losses), record);
  }

  void note_losses(LostParts losses, const Record& record) {
    if (losses.empty()) return;
    report_.dropped_for_target += losses.size();
    Place place{.file = file_.name(), .offset = record.offset};
    if (record.kind == RecordKind::key)
      place = {file_.name(), record.offset, std::nullopt, record.db, std::string(record.name)};
    losses_.add(std::move(losses), place);
    losses_.commit();
  }

  void omit(std::uint64_t start, const Record& key, Survey::Omission why) {
    decoder_.skip_value();
    if (why == Survey::Omission::copy) {
      ++report_.copies;
      return;
    }
    const bool is_repeat = why == Survey::Omission::other_value;
    if (is_repeat)
      report_.doubtful_keys.push_back(
          {start, key.db, std::string(key.name), "it comes again here with another value; the first is kept"});
    const std::string cause = is_repeat ? "keys come again with other values" : "a value is of no real module";
    if (report_.gaps.size() > surveyed_gaps_ && report_.gaps.back().end == start &&
        report_.gaps.back().cause == cause) {
      report_.gaps.back().end = decoder_.offset();
    } else {
      report_.gaps.push_back({start, decoder_.offset(), cause, true});
    }
  }

  void follow_gaps(std::uint64_t offset, const Record& record) {
    for (; next_gap_ < surveyed_gaps_ && report_.gaps[next_gap_].end <= offset; ++next_gap_) {
      if (!report_.gaps[next_gap_].is_one_record) open_gap_ = next_gap_;
    }
    if (record.kind == RecordKind::select_db) open_gap_.reset();
  }

  void select(std::uint64_t db) {
    if (db_ != db) out_.write(select_bytes(db));
    db_ = db;
    report_.highest_db = std::max(report_.highest_db, db);
  }

  void note_key(const Record& key) {
    ++report_.keys;
    if (options_.garbled_from && key.offset >= *options_.garbled_from &&
        ++report_.garbled_count <= RepairReport::max_listed) {
      report_.garbled_keys.push_back({key.offset, key.db, std::string(key.name), "it may be garbled"});
    }
    if (!open_gap_) return;
    Gap& gap = report_.gaps[*open_gap_];
    gap.assumed_db = key.db;
    gap.last_key_after = key.name;
    if (++gap.keys_after <= std::max(min_names_after_a_gap, names_after_gaps / surveyed_gaps_))
      gap.first_keys_after.emplace_back(key.name);
  }

  // Once the whole keys are written. A key is not lost if the file had a sound copy of it.
  void settle_lost_keys() {
    if (has_settled_) return;
    has_settled_ = true;
    std::vector<KeyNote> still_lost;
    for (KeyNote& note : report_.lost_keys) {
      if (!unsaved_.contains(note.db, note.key)) continue;
      const bool has_elements = survey_.damaged_collections.contains(note.offset);
      if (has_elements && options_.keeps_partial_keys && write_partial(note)) continue;
      if (has_elements && !options_.keeps_partial_keys) ++report_.lost_collections;
      still_lost.push_back(note);
    }
    std::erase_if(still_lost, [&](const KeyNote& note) { return !unsaved_.contains(note.db, note.key); });
    report_.lost_keys = std::move(still_lost);
  }

  bool write_partial(const KeyNote& lost) {
    const auto next = std::ranges::upper_bound(survey_.stretches, lost.offset, {}, &Survey::Stretch::start);
    const std::uint64_t end = next == survey_.stretches.end() ? file_.size() : next->start;
    PartialValue value(file_, lost.offset, end, survey_.damaged_collections.at(lost.offset), options_.memory);
    if (value.is_empty()) return false;
    Record key = value.key();
    key.db = lost.db;
    ValueGuard guard(options_.memory);
    const auto read = [&](ValueVisitor& visitor) {
      guard.pass(
          key.type, [&](ValueVisitor& guarded) { value.read(guarded); }, visitor, false);
    };
    try {
      ValueVisitor nobody;
      read(nobody);
    } catch (const InputError&) {
      return false;
    }
    if (!whole_loss(key, strict_release_)) {
      select(key.db);
      ++report_.keys;
    }
    note_losses(rebuilder_.write(out_, key, {read}), key);
    ++found_keys_[key.db];
    unsaved_.erase(lost.db, lost.key);
    report_.partial_keys.push_back({lost.offset, lost.db, lost.key, value.description()});
    return true;
  }

  void count_missing_keys() {
    std::map<std::uint64_t, std::uint64_t> announced;
    for (const Survey::Section& section : survey_.sections) {
      if (section.announced_keys) announced[section.db] = *section.announced_keys;
    }
    for (const KeyNote& note : report_.empty_keys) ++found_keys_[note.db];
    for (const auto& [db, keys] : announced) {
      report_.announced_keys += keys;
      report_.missing_keys += keys - std::min(keys, found_keys_[db]);
    }
  }

  const InputFile& file_;
  const Survey& survey_;
  RepairReport& report_;
  const RewriteOptions& options_;
  Release strict_release_;
  SnapshotFrame frame_;
  Output out_{frame_};
  Encoder copier_;
  Encoder rebuilder_;
  LossGate::Batch losses_;
  Decoder decoder_;
  std::optional<std::uint64_t> db_;
  std::map<std::uint64_t, std::uint64_t> found_keys_;  // By database.
  KeySet unsaved_;                                     // The lost keys that have not turned up since.
  bool has_settled_ = false;
  std::size_t surveyed_gaps_ = report_.gaps.size();
  std::size_t next_gap_ = 0;
  std::optional<std::size_t> open_gap_;
};

}  // namespace

void rewrite(const InputFile& file, Survey& survey, const RewriteOptions& options, LossGate& gate) {
  RepairReport& report = survey.report;
  std::ranges::stable_sort(report.gaps, {}, &Gap::start);
  Rewriter(file, survey, options, gate).run();
  std::ranges::stable_sort(report.gaps, {}, &Gap::start);
  std::ranges::stable_sort(report.lost_keys, {}, &KeyNote::offset);
  std::ranges::stable_sort(report.doubtful_keys, {}, &KeyNote::offset);
}

}  // namespace rdbkit
