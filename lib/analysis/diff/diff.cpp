#include "lib/analysis/diff/diff.hpp"

#include <tuple>

#include "lib/analysis/diff/second_look.hpp"
#include "lib/io/ordered_output.hpp"
#include "lib/snapshot/records/filtered_data.hpp"

namespace rdbkit {
namespace {

using Suspect = FirstLook::Suspect;

constexpr UnixMs rest_of_second = 1000;  // A save time is in whole seconds.
constexpr std::size_t pairs_in_a_batch = 1024;

// By kind and name, and then as they lie in the inputs.
std::vector<SuspectKeys::Pair> in_report_order(const std::vector<Suspect>& others, DataSet& before,
                                               DataSet& after) {
  std::map<std::tuple<RecordKind, std::string, Side, std::uint64_t>, SuspectKeys::Pair> sorted;
  for (const Suspect& suspect : others) {
    const Side side = suspect.before ? Side::before : Side::after;
    const std::uint64_t offset = suspect.before.value_or(suspect.after.value_or(0));
    const Record& record = go_to_record((side == Side::before ? before : after).read_record_at(offset));
    SuspectKeys::Pair& pair = sorted[{record.kind, name_in_report(record), side, offset}];
    if (suspect.before) pair.before = {*suspect.before};
    if (suspect.after) pair.after = {*suspect.after};
  }
  std::vector<SuspectKeys::Pair> pairs;
  pairs.reserve(sorted.size());
  for (const auto& [order, pair] : sorted) pairs.push_back(pair);
  return pairs;
}

bool has_long_record(const SuspectKeys::Pair& pair) {
  return (pair.before && pair.before->bytes.empty()) || (pair.after && pair.after->bytes.empty());
}

// Takes the second look at the keys, on several threads if the listener allows.
class KeyExaminer {
 public:
  using MakeLook = std::function<std::unique_ptr<SecondLook>()>;

  KeyExaminer(SuspectKeys& keys, MakeLook make_look, DiffListener& listener)
      : keys_(keys), make_look_(std::move(make_look)), listener_(listener), own_look_(make_look_()) {}

  DiffSummary run(std::span<const SuspectKeys::Pair> others, unsigned threads) {
    for (const SuspectKeys::Pair& pair : others) own_look_->examine(pair, listener_);
    const bool can_share = threads > 1 && (listener_.output() != nullptr || !listener_.wants_differences());
    SuspectKeys::Batch batch;
    while ((!can_share || own_look_->summary().same()) && keys_.fill(batch, 1))
      own_look_->examine(batch.pairs.front(), listener_);
    if (can_share) share_out(threads);
    return summary_ += own_look_->summary();
  }

 private:
  void share_out(unsigned threads) {
    NullSink nowhere;
    SharedOutput output{listener_.output() != nullptr ? static_cast<Sink&>(*listener_.output()) : nowhere, ""};
    run_on_threads(threads, [&] {
      try {
        work(output);
      } catch (const Sequencer::Stopped&) {
        return;  // Another worker reports why.
      } catch (...) {
        sequencer_.stop();
        throw;
      }
    });
  }

  void work(SharedOutput& shared) {
    Turn turn(sequencer_);
    OrderedOutput output(shared, turn);
    const std::unique_ptr<DiffListener> copy = listener_.copy_writing_to(output.out());
    DiffListener& listener = copy ? *copy : listener_;
    const std::unique_ptr<SecondLook> look = make_look_();
    for (SuspectKeys::Batch batch; take_batch(batch, turn); sequencer_.finish_turn()) {
      for (const SuspectKeys::Pair& pair : batch.pairs) {
        // A long value takes much memory, so there is room for only one at a time.
        const bool is_long = has_long_record(pair);
        if (is_long) turn.wait();
        (is_long ? own_look_ : look)->examine(pair, listener);
        output.end_record();
      }
      output.deliver();
    }
    const std::lock_guard lock(mutex_);
    summary_ += look->summary();
  }

  bool take_batch(SuspectKeys::Batch& batch, Turn& turn) {
    const std::lock_guard lock(mutex_);
    if (!keys_.fill(batch, pairs_in_a_batch)) return false;
    turn.assign(batches_++);
    return true;
  }

  SuspectKeys& keys_;
  MakeLook make_look_;
  DiffListener& listener_;
  std::unique_ptr<SecondLook> own_look_;
  Sequencer sequencer_;
  std::mutex mutex_;
  std::uint64_t batches_ = 0;
  DiffSummary summary_;
};

}  // namespace

std::vector<std::string_view> Difference::what() const {
  std::vector<std::string_view> words;
  if (type_differs) words.emplace_back("type");
  if (contents.value) words.emplace_back("value");
  if (expiry_differs) words.emplace_back("expiry");
  if (contents.element_expiry) words.emplace_back("element_expiry");
  if (contents.metadata) words.emplace_back("metadata");
  return words;
}

DiffSummary::Counts& DiffSummary::Counts::operator+=(const Counts& more) {
  added += more.added;
  removed += more.removed;
  changed += more.changed;
  return *this;
}

DiffSummary& DiffSummary::operator+=(const DiffSummary& more) {
  keys += more.keys;
  others += more.others;
  same_keys += more.same_keys;
  recounted_keys += more.recounted_keys;
  expired_keys += more.expired_keys;
  return *this;
}

DiffSummary diff(DataSet& whole_before, DataSet& whole_after, const DiffParams& options, DiffListener& listener) {
  // Whether a key is large enough depends on both sides, so that is left to the first look.
  FilteredData before(whole_before, options.filter);
  FilteredData after(whole_after, options.filter);
  auto first_look = std::make_unique<FirstLook>(before, after, options);
  SuspectKeys keys(before, after, options.resources);
  DiffSummary summary =
      first_look->match_keys(!listener.wants_differences(), [&](const Suspect& key) { keys.add(key); });
  const std::vector<SuspectKeys::Pair> others = in_report_order(first_look->match_others(), before, after);
  const std::optional<UnixMs> save_time = first_look->save_time();
  summary.is_new_dated = save_time.has_value();
  first_look.reset();

  keys.gather();
  const UnixMs new_time = save_time ? *save_time + rest_of_second : options.filter.now;
  const auto make_look = [&] { return std::make_unique<SecondLook>(before, after, options, new_time); };
  return summary += KeyExaminer(keys, make_look, listener).run(others, options.resources.threads);
}

}  // namespace rdbkit
