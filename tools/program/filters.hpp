// The options that choose keys.
#pragma once

#include <deque>

#include "command.hpp"
#include "convert/data_file.hpp"
#include "reshape/find/key_list.hpp"
#include "reshape/find/value_search.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

class FilterChoice {
 public:
  explicit FilterChoice(Filter& filter) : filter_(filter) {}

  // It starts a section of the help.
  void declare(Arguments& arguments);
  // Once the command line has been read. From then on it notes what matches.
  void complete(const std::vector<std::string>& operands);
  // Once the inputs can be read, and before they are.
  void look_at(std::span<DataFile* const> inputs, const Resources& resources);
  // When they have been.
  void warn_of_what_matched_nothing() const;

  // Whether there is one that a key's name, database and type are not enough for.
  bool needs_more_than_names() const { return filter_.looks_at_contents() || per_pattern_; }
  const ValueQuery& query() const { return query_; }
  const std::optional<std::string>& seed() const { return seed_; }
  bool uses_seed() const { return percent_ || per_pattern_; }
  bool names_allocator() const { return names_allocator_; }

 private:
  // From the first up to the second. A key that never expires has no time.
  using ExpiryRange = std::optional<std::pair<UnixMs, UnixMs>>;

  void declare_for_names(Arguments& arguments);
  void declare_for_contents(Arguments& arguments);
  void declare_for_samples(Arguments& arguments);

  Filter& filter_;
  std::vector<std::string> list_paths_;
  std::deque<KeyList> lists_;
  ValueQuery query_;
  std::vector<ExpiryRange> expiries_;
  std::optional<double> percent_;
  std::optional<std::uint64_t> per_pattern_;
  std::optional<std::string> seed_;
  bool names_allocator_ = false;
  std::optional<FilterMatches> matches_;
};

}  // namespace rdbkit
