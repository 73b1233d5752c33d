// The edits of a key's name, database and expiries.
#pragma once

#include <atomic>
#include <span>

#include <rdbkit/options.hpp>

#include "lib/reshape/edit/edited_data.hpp"

namespace rdbkit {

// The options must outlive the results.
// It makes the input rereadable.
std::optional<UnixMs> save_time_of(DataSet& input);

// What --rename-prefix makes of a key's name.
std::string renamed(std::string_view name, const EditOptions& options);
MakeEdit move_keys(const EditOptions& options);
// For a shift by age, it looks up when the input was saved.
MakeEdit change_expiries(const EditOptions& options, DataSet& input);
MakeEdit postpone_expiries();
// Gives each the oldest of their save times, so that a later shift by age cuts no lifetime short. If one has no save
// time, none keeps its own.
MakeEdit share_save_time(std::span<DataSet* const> inputs);

// Finds the new prefixes and databases that no key gets, as one with a typo does. Any thread may use it.
class MoveMatches {
 public:
  explicit MoveMatches(const EditOptions& options);

  void note(const Record& key);
  bool are_all_met() const { return unmet_ == 0; }
  // As the user gave them.
  std::vector<std::string> unmatched_options() const;

 private:
  void meet(std::atomic<bool>& is_met);

  const EditOptions& options_;
  std::map<std::string_view, std::atomic<bool>> prefixes_;
  std::map<std::uint64_t, std::atomic<bool>> dbs_;
  std::atomic<std::size_t> unmet_;
};

}  // namespace rdbkit
