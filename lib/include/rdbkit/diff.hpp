// What `rdbkit diff` does. Link rdbkit::full.
#pragma once

#include <rdbkit/error.hpp>
#include <rdbkit/options.hpp>

namespace rdbkit {

struct DiffOptions {
  bool ignore_expiry = false;
  std::uint64_t expiry_tolerance_ms = 0;
  LossKinds allow_loss;
  std::size_t most_listed = 1000;  // In DiffResult::differences and DiffResult::text.

  // The form of the report.
  bool full = false;
  bool raw = false;  // Strings are shown as their bytes, and not as the documents that they hold.
  bool summary = false;
  bool json = false;
  bool color = false;
  // If there is an output, the report of all the differences goes there, and not into the result.
  // "-" is standard output.
  std::optional<std::filesystem::path> output;
  bool replace = false;  // As in WriterOptions.

  // In place of a report, the commands that turn the old data into the new. They need an output.
  bool patch = false;
  std::optional<std::string> target;
  std::map<std::string, std::string> settings;  // --set, as in WriterOptions.

  InputOptions input;
  FilterOptions filter;
  RunOptions run;
};

struct DiffResult {
  // One line of `diff --json`, without the details.
  struct Difference {
    enum class Change { added, removed, changed };

    struct Key {
      Type type = Type::string;
      std::optional<UnixMs> expires_at_ms;
    };

    Change change = Change::changed;
    RecordKind kind = RecordKind::key;  // Or function, module_aux or slot_import.
    std::uint64_t db = 0;
    std::string name;
    // If it has changed, some of "type", "value", "expiry", "element_expiry" and "metadata".
    std::vector<std::string> what;
    std::optional<Key> old_key;
    std::optional<Key> new_key;
  };

  bool equal() const { return added + removed + changed + other_differences == 0; }

  // These four count keys.
  std::uint64_t added = 0;
  std::uint64_t removed = 0;
  std::uint64_t changed = 0;
  std::uint64_t same = 0;
  std::uint64_t other_differences = 0;      // In function libraries, module aux data and slot imports.
  std::uint64_t removed_by_expiry = 0;      // Among the removed.
  std::uint64_t same_but_cached_count = 0;  // HyperLogLogs, among the same.

  std::vector<Difference> differences;  // What is no key comes first. Keys follow by database and name.
  std::string text;                     // The report of those, with their fields and members, and the totals.

  // What a patch could not hold, and allow_loss let go.
  std::uint64_t loss_count = 0;
  std::vector<Finding> losses;  // The first 1,000.
  std::vector<std::string> warnings;

  std::uint64_t unsettled = 0;  // Of two servers: the keys that never held still, and are in no other count.
};

//   const rdbkit::DiffResult result = rdbkit::diff("expected.jsonl", "dump.rdb");
//   if (!result.equal()) std::cerr << result.text;
//
// It compares contents, whatever their order, encoding, release or format.
// Error is thrown for a wrong option, a damaged input, and a loss that is not allowed.
DiffResult diff(const std::filesystem::path& old_input, const std::filesystem::path& new_input,
                const DiffOptions& options = {});

}  // namespace rdbkit
