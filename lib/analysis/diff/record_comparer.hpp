#pragma once

#include "lib/analysis/diff/candidate_keys.hpp"

namespace rdbkit {

// Compares the two sides of one record after another, tells a listener, and counts. Each thread needs its own.
class RecordComparer {
 public:
  // A removed key has merely expired if its time is before `new_time`.
  RecordComparer(DataSet& before, DataSet& after, const DiffParams& options, UnixMs new_time);

  void examine(const CandidateKeys::Pair& pair, DiffListener& listener);
  const DiffSummary& summary() const { return summary_; }

 private:
  struct OneSide {
    DataSet& input;
    std::unique_ptr<RecordReader> reader;
  };

  Difference::State read(Side side, const CandidateRecord& candidate, bool with_value);
  void count();

  OneSide before_;
  OneSide after_;
  ExpiryRule rule_;
  UnixMs new_time_;
  Comparison comparison_;
  Difference difference_;
  DiffSummary summary_;
};

std::string name_in_report(const Record& record);

}  // namespace rdbkit
