#include "lib/analysis/diff/diff.hpp"

#include <tuple>

#include "lib/analysis/diff/record_comparer.hpp"
#include "lib/io/ordered_output.hpp"
#include "lib/snapshot/records/filtered_data.hpp"

namespace rdbkit {
namespace {

using Candidate = DigestPass::Candidate;

constexpr UnixMs rest_of_second = 1000;  // A save time is in whole seconds.
constexpr std::size_t pairs_in_a_batch = 1024;

// By kind and name, and then as they lie in the inputs.
std::vector<CandidateKeys::Pair> in_report_order(const std::vector<Candidate>& others, DataSet& before,
                                                 DataSet& after) {
  std::map<std::tuple<RecordKind, std::string, Side, std::uint64_t>, CandidateKeys::Pair> sorted;
  for (const Candidate& candidate : others) {
    const Side side = candidate.before ? Side::before : Side::after;
    const std::uint64_t offset = candidate.before.value_or(candidate.after.value_or(0));
    const Record& record = go_to_record((side == Side::before ? before : after).read_record_at(offset));
    CandidateKeys::Pair& pair = sorted[{record.kind, name_in_report(record), side, offset}];
    if (candidate.before) pair.before = {*candidate.before};
    if (candidate.after) pair.after = {*candidate.after};
  }
  std::vector<CandidateKeys::Pair> pairs;
  pairs.reserve(sorted.size());
  for (const auto& [order, pair] : sorted) pairs.push_back(pair);
  return pairs;
}

bool has_long_record(const CandidateKeys::Pair& pair) {
  return (pair.before && pair.before->bytes.empty()) || (pair.after && pair.after->bytes.empty());
}

// Compares the keys in full, on several threads if the listener allows.
class ParallelComparer {
 public:
  using MakeComparer = std::function<std::unique_ptr<RecordComparer>()>;

  ParallelComparer(CandidateKeys& keys, MakeComparer make_comparer, DiffListener& listener)
      : keys_(keys),
        make_comparer_(std::move(make_comparer)),
        listener_(listener),
        own_comparer_(make_comparer_()) {}

  DiffSummary run(std::span<const CandidateKeys::Pair> others, unsigned threads) {
    for (const CandidateKeys::Pair& pair : others) own_comparer_->examine(pair, listener_);
    const bool can_share = threads > 1 && (listener_.output() != nullptr || !listener_.wants_differences());
    CandidateKeys::Batch batch;
    while ((!can_share || own_comparer_->summary().same()) && keys_.fill(batch, 1))
      own_comparer_->examine(batch.pairs.front(), listener_);
    if (can_share) share_out(threads);
    return summary_ += own_comparer_->summary();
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
    const std::unique_ptr<RecordComparer> comparer = make_comparer_();
    for (CandidateKeys::Batch batch; take_batch(batch, turn); sequencer_.finish_turn()) {
      for (const CandidateKeys::Pair& pair : batch.pairs) {
        // A long value takes much memory, so there is room for only one at a time.
        const bool is_long = has_long_record(pair);
        if (is_long) turn.wait();
        (is_long ? own_comparer_ : comparer)->examine(pair, listener);
        output.end_record();
      }
      output.deliver();
    }
    const std::lock_guard lock(mutex_);
    summary_ += comparer->summary();
  }

  bool take_batch(CandidateKeys::Batch& batch, Turn& turn) {
    const std::lock_guard lock(mutex_);
    if (!keys_.fill(batch, pairs_in_a_batch)) return false;
    turn.assign(batches_++);
    return true;
  }

  CandidateKeys& keys_;
  MakeComparer make_comparer_;
  DiffListener& listener_;
  std::unique_ptr<RecordComparer> own_comparer_;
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
  unsettled_keys += more.unsettled_keys;
  first_unsettled.insert(first_unsettled.end(), more.first_unsettled.begin(), more.first_unsettled.end());
  return *this;
}

DiffSummary diff(DataSet& whole_before, DataSet& whole_after, const DiffParams& options, DiffListener& listener) {
  // Whether a key is large enough depends on both sides, so that is left to the digest pass.
  FilteredData before(whole_before, options.filter);
  FilteredData after(whole_after, options.filter);
  auto digest_pass = std::make_unique<DigestPass>(before, after, options);
  CandidateKeys keys(before, after, options.resources);
  DiffSummary summary =
      digest_pass->match_keys(!listener.wants_differences(), [&](const Candidate& key) { keys.add(key); });
  const std::vector<CandidateKeys::Pair> others = in_report_order(digest_pass->match_others(), before, after);
  const std::optional<UnixMs> save_time = digest_pass->save_time();
  summary.is_new_dated = save_time.has_value();
  summary.is_of_two_servers = options.is_of_two_servers;
  digest_pass.reset();

  keys.gather();
  const UnixMs new_time = save_time ? *save_time + rest_of_second : options.filter.now;
  const auto make_comparer = [&] { return std::make_unique<RecordComparer>(before, after, options, new_time); };
  return summary += ParallelComparer(keys, make_comparer, listener).run(others, options.resources.threads);
}

}  // namespace rdbkit
