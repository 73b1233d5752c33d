#pragma once

#include <array>
#include <functional>
#include <map>

#include "lib/analysis/diff/diff.hpp"
#include "lib/io/digest_join.hpp"
#include "lib/snapshot/records/value_digest.hpp"

namespace rdbkit {

// Reads both inputs once, keeping 24 bytes for each key, and tells which records may differ.
class DigestPass {
 public:
  // Where a record is in each input that has it.
  struct Candidate {
    std::optional<std::uint64_t> before;
    std::optional<std::uint64_t> after;
    std::uint64_t db = 0;
  };

  DigestPass(DataSet& before, DataSet& after, const DiffParams& options);

  // Function libraries, module aux data and slot imports, in no useful order.
  std::vector<Candidate> match_others();
  // Counts the keys that are the same, and calls on_candidate() for the others, from one thread at a time and in no
  // useful order. If only counts are wanted, it also counts the keys of which a full comparison could tell no more.
  DiffSummary match_keys(bool only_counts, const std::function<void(const Candidate&)>& on_candidate);
  // Of the new side.
  std::optional<UnixMs> save_time() const { return save_time_; }

 private:
  // Its place is the record's offset, times `per_offset`, plus these bits.
  struct KeyDigests : PlacedDigest {
    static constexpr std::uint64_t is_after = 1;
    static constexpr std::uint64_t is_matched = 2;
    static constexpr std::uint64_t is_small = 4;  // Under the filter's size.
    static constexpr std::uint64_t expires = 8;
    static constexpr std::uint64_t is_exact = 16;  // No other digest can stand for the same data.
    static constexpr std::uint64_t per_offset = 32;

    std::uint64_t offset() const { return place() / per_offset; }
    bool has(std::uint64_t bit) const { return (place() & bit) != 0; }
    Side side() const { return has(is_after) ? Side::after : Side::before; }

    std::uint64_t contents;  // Half of its digest, which is compared with only one other.
  };
  struct Other {
    std::uint64_t offset;
    Digest contents;
  };
  struct OneSide {
    DataSet& input;
    // The offsets at which the database changes, and to which.
    std::vector<std::pair<std::uint64_t, std::uint64_t>> dbs;
    std::map<std::string, Other> others;
  };
  class Reader;
  class Matcher;

  OneSide& side(Side which) { return sides_[static_cast<std::size_t>(which)]; }
  std::uint64_t db_of(const KeyDigests& entry);
  [[noreturn]] void fail_at_duplicate(const KeyDigests& entry);

  const DiffParams& options_;
  std::array<OneSide, 2> sides_;
  DigestJoin<KeyDigests> keys_;
  std::optional<UnixMs> save_time_;
  // What the parts of a long value have shown so far. Only the worker whose turn it is may use it.
  PartDigest long_value_;
  std::uint64_t bits_of_long_value_ = 0;
};

// The record that a reader from DataSet::read_record_at() is at. Hints may stand between a key and its expiry.
const Record& go_to_record(RecordReader& reader);

}  // namespace rdbkit
