#pragma once

#include <array>
#include <functional>
#include <map>

#include "analysis/diff/diff.hpp"
#include "io/digest_join.hpp"

namespace rdbkit {

// Reads both inputs once, keeping 32 bytes for each key, and tells which records may differ.
class FirstLook {
 public:
  // Where a record is in each input that has it.
  struct Suspect {
    std::optional<std::uint64_t> before;
    std::optional<std::uint64_t> after;
    std::uint64_t db = 0;
  };

  FirstLook(DataSet& before, DataSet& after, const DiffParams& options);

  // Calls on_suspect() from one thread at a time, in no useful order. Returns the number of keys that are the same.
  std::uint64_t match(const std::function<void(const Suspect&)>& on_suspect);
  // Of the new side.
  std::optional<UnixMs> save_time() const { return save_time_; }

 private:
  // Its place is the record's offset, times 8, plus these bits.
  struct KeyDigests : PlacedDigest {
    static constexpr std::uint64_t is_after = 1;
    static constexpr std::uint64_t is_matched = 2;
    static constexpr std::uint64_t is_small = 4;  // Under the filter's size.

    std::uint64_t offset() const { return place() / 8; }
    bool has(std::uint64_t bit) const { return (place() & bit) != 0; }
    Side side() const { return has(is_after) ? Side::after : Side::before; }

    Digest contents;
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

  OneSide& side(Side which) { return sides_[static_cast<std::size_t>(which)]; }
  std::uint64_t db_of(const KeyDigests& entry);
  void match_others(const std::function<void(const Suspect&)>& on_suspect);
  [[noreturn]] void fail_at_duplicate(const KeyDigests& entry);

  const DiffParams& options_;
  std::array<OneSide, 2> sides_;
  DigestJoin<KeyDigests> keys_;
  std::uint64_t keys_before_ = 0;
  std::optional<UnixMs> save_time_;
};

// The record that a reader from DataSet::read_record_at() is at. Hints may stand between a key and its expiry.
const Record& go_to_record(RecordReader& reader);

}  // namespace rdbkit
