#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <rdbkit/record.hpp>

#include "snapshot/spec/allocator.hpp"

namespace rdbkit {

// The patterns of KEYS: * ? [abc] [^abc] [a-z], and a backslash before any byte. Time is at most quadratic.
bool matches_glob(std::string_view pattern, std::string_view text);

class FilterMatches;
class RecordReader;

// A test of a key that may preview its value. Each reader makes its own.
using KeyTest = std::function<bool(const Record&, RecordReader&)>;
using MakeKeyTest = std::function<KeyTest()>;

// Which records a job keeps. A key must pass each list that is not empty, by matching any entry of it.
struct Filter {
  static constexpr std::string_view all_modules = "all";

  // A further test of a key's name, from any thread.
  struct NameTest {
    std::string option;  // As the user gave it.
    std::function<bool(const Record&)> passes;
  };
  std::vector<std::uint64_t> dbs;
  std::vector<Type> types;
  std::vector<std::string> key_globs;
  std::vector<std::string> excluded_key_globs;
  std::vector<SlotRange> slots;
  std::map<std::string, std::vector<NameTest>> name_tests;  // A list for each kind.
  std::vector<std::string> dropped_modules;                 // Their values, and their aux data too.
  bool drop_functions = false;
  bool drop_scripts = false;
  bool drop_expired = false;  // Keys here, and their fields and members in FilteredData.
  UnixMs now = 0;
  // These two are about what a key holds at the time, so keeps() leaves them to analysis/memory/size_filter.hpp.
  std::uint64_t min_size = 0;  // Bytes of server memory.
  ServerModel server;          // For that, and for any other estimate of the job.
  std::vector<MakeKeyTest> content_tests;

  FilterMatches* matches = nullptr;  // If set, keeps() tells it of each record.

  bool keeps_everything() const {
    return !chooses_keys() && !drop_expired && !drop_functions && !drop_scripts && dropped_modules.empty();
  }
  // Whether its user wants some keys and not others.
  bool chooses_keys() const;
  bool looks_at_contents() const { return min_size > 0 || !content_tests.empty(); }
  // All the content tests as one. Empty if there is none.
  MakeKeyTest content_test() const;
  bool keeps(const Record& record) const;
  bool drops_only_as_expired(const Record& key) const;
  // The last test of a key whose contents are looked at.
  bool is_large_enough(std::uint64_t memory_bytes) const;
};

// Finds the parts of a filter that match nothing, as one with a typo does. Any thread may use it.
class FilterMatches {
 public:
  // Sets the filter's `matches`.
  explicit FilterMatches(Filter& filter);
  FilterMatches(const FilterMatches&) = delete;
  FilterMatches& operator=(const FilterMatches&) = delete;
  ~FilterMatches() { filter_.matches = nullptr; }

  // All that follows is about the records that have been read so far.
  bool has_seen_key() const { return has_seen_key_; }
  bool has_kept_key() const { return has_kept_key_ && (!filter_.looks_at_contents() || has_large_key_); }
  bool has_met_all_exclusions() const;
  // As the user gave them.
  std::vector<std::string> unmatched_options() const;
  std::vector<std::string> unmatched_exclusions() const;

 private:
  friend struct Filter;

  struct Term {
    std::string option;
    std::function<bool(const Record&)> test;
    bool excludes = false;
    std::atomic<bool> has_matched = false;
  };

  void note(const Record& record, bool is_kept);

  Filter& filter_;
  std::deque<Term> terms_;
  std::atomic<bool> has_seen_key_ = false;
  std::atomic<bool> has_kept_key_ = false;
  std::atomic<bool> has_large_key_ = false;
};

}  // namespace rdbkit
