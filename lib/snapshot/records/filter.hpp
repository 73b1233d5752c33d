#pragma once

#include <atomic>
#include <deque>
#include <functional>

#include <rdbkit/options.hpp>

#include "lib/snapshot/spec/allocator.hpp"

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

  // Its regular expressions, lists, samples, values and expiries count only once they are among the tests below.
  // Under `drop_expired`, keys are dropped here, and their fields and members in FilteredData.
  FilterOptions options;
  std::map<std::string, std::vector<NameTest>> name_tests;  // A list for each kind.
  // keeps() leaves these and `min_size` to analysis/memory/size_filter.hpp, since they are about a key's value.
  std::vector<MakeKeyTest> content_tests;
  // If set, it has taken the place of all that chooses keys. What is in exclusions() still holds.
  std::function<bool(const Record&)> settled_choice;
  bool drop_functions = false;
  bool drop_scripts = false;
  bool drop_search_data = false;
  UnixMs now = 0;
  ServerModel server;                // For `min_size`, and for any other estimate of the job.
  FilterMatches* matches = nullptr;  // If set, keeps() tells it of each record.

  bool keeps_everything() const {
    return !chooses_keys() && !options.drop_expired && !drop_functions && !drop_scripts && !drop_search_data &&
           options.drop_module.empty();
  }
  // Whether its user wants some keys and not others.
  bool chooses_keys() const;
  // Only the part of it that also holds for the keys which `with_references` adds.
  Filter exclusions() const;
  bool has_content_options() const { return options.min_size > 0 || !content_tests.empty(); }
  bool looks_at_contents() const { return has_content_options() && !settled_choice; }
  // All the content tests as one. Empty if there is none.
  MakeKeyTest content_test() const;
  bool keeps(const Record& record) const;
  // For a key of which no more is known. It tells `matches` only of a key that it is sure to leave out.
  bool may_keep(std::uint64_t db, std::string_view name) const;
  bool drops_module_of(const Record& record) const;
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
  bool has_kept_key() const { return has_kept_key_ && (!filter_.has_content_options() || has_large_key_); }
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
