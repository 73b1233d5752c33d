// Comparing two data sets by content: whatever their key order, element order, encodings, release or format.
//
// A first reading keeps digests of each key's name and value, which settles nearly every key of a summary. Workers
// then compare the other keys side by side. A record over 16 KiB is read where it lies, one at a time.
#pragma once

#include "lib/analysis/diff/comparison.hpp"
#include "lib/io/output.hpp"
#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

struct DiffParams {
  Filter filter;
  ExpiryRule expiry;
  Resources resources;
  bool is_of_two_servers = false;
};

struct Difference {
  struct State {
    Type type = Type::string;
    std::optional<UnixMs> expires_at_ms;
    std::uint64_t offset = 0;
  };

  RecordKind kind = RecordKind::key;
  std::uint64_t db = 0;
  std::string name;  // Of a key, a function library, a module or a slot import.
  std::optional<State> before;
  std::optional<State> after;
  // These only if both exist.
  bool type_differs = false;
  bool expiry_differs = false;
  Comparison::Outcome contents;

  Change change() const { return !before ? Change::added : !after ? Change::removed : Change::changed; }
  // Some of: type, value, expiry, element_expiry, metadata.
  std::vector<std::string_view> what() const;
};

struct DiffSummary {
  struct Counts {
    std::uint64_t added = 0;
    std::uint64_t removed = 0;
    std::uint64_t changed = 0;

    std::uint64_t total() const { return added + removed + changed; }
    Counts& operator+=(const Counts& more);
  };

  Counts keys;
  Counts others;  // Function libraries, module aux data and slot imports.
  std::uint64_t same_keys = 0;
  std::uint64_t recounted_keys = 0;  // Among the same: HyperLogLogs that differ only in their cached count.
  // Among the removed: those whose time had come when the new side was saved, or now if that does not say when it was.
  std::uint64_t expired_keys = 0;
  bool is_new_dated = false;
  // Of two servers: the keys that kept changing, and were seen neither to be the same nor to differ.
  std::uint64_t unsettled_keys = 0;
  std::vector<std::string> first_unsettled;
  bool is_of_two_servers = false;

  bool same() const { return keys.total() + others.total() == 0; }
  // Adds the counts.
  DiffSummary& operator+=(const DiffSummary& more);
};

class DiffListener {
 public:
  virtual ~DiffListener() = default;
  // If not, it hears of none, and the summary is much quicker to come by.
  virtual bool wants_differences() const { return true; }
  // Whether to take apart the value of a key that only one side has.
  virtual bool wants_whole_values() const { return true; }
  virtual void on_difference(const Difference& difference, Details& details) = 0;

  // A listener that does nothing but write to an output can have copies on other threads, once it has had its first
  // difference. What they write reaches its output in order.
  virtual Output* output() { return nullptr; }
  virtual std::unique_ptr<DiffListener> copy_writing_to(Output& /*out*/) const { return nullptr; }
};

// Records other than keys come first, and then the keys by database and name. A damaged input is thrown before any.
DiffSummary diff(DataSet& whole_before, DataSet& whole_after, const DiffParams& options, DiffListener& listener);

}  // namespace rdbkit
