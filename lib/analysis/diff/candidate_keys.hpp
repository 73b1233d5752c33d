#pragma once

#include "lib/analysis/diff/digest_pass.hpp"
#include "lib/io/sorter.hpp"

namespace rdbkit {

// A record to compare in full.
struct CandidateRecord {
  std::uint64_t offset = 0;
  std::string_view bytes;  // Empty if it must be read from its input.
};

// The keys that may differ, by database and name. To read each where it lies would take a seek, so each input is gone
// through once more in order, and the short records are sorted together with their names.
class CandidateKeys {
 public:
  struct Pair {
    std::uint64_t db = 0;
    std::optional<CandidateRecord> before;
    std::optional<CandidateRecord> after;
  };
  // Some pairs that follow each other. Their bytes last until it is filled again.
  struct Batch {
    std::vector<Pair> pairs;
    Buffer bytes;
  };

  CandidateKeys(DataSet& before, DataSet& after, const Resources& resources);

  void add(const DigestPass::Candidate& candidate);
  // Ends the adding.
  void gather();
  // False at the end.
  bool fill(Batch& batch, std::size_t max_pairs);

 private:
  struct OneSide {
    OneSide(DataSet& data, MemoryBudget memory);
    void add(std::uint64_t offset, std::uint64_t db);
    void gather();

    DataSet& input;
    std::unique_ptr<Sorter> by_offset;  // offset:u64be -> db:u64be
    Sorter by_name;                     // db:u64be name -> offset:u64be record
    const Sorter::Item* next = nullptr;
  };

  unsigned threads_;
  OneSide before_;
  OneSide after_;
};

}  // namespace rdbkit
