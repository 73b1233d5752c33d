// From the options that choose keys to a Filter.
#pragma once

#include <deque>

#include <rdbkit/options.hpp>

#include "convert/data_file.hpp"
#include "reshape/find/key_list.hpp"
#include "reshape/find/value_search.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

class Filters {
 public:
  // Fills in the filter, which may be used for as long as this lasts. From now on it notes what matches.
  // `inputs` are the job's, of which one may be standard input. Throws for options that are wrong.
  Filters(const FilterOptions& options, Filter& filter, const std::vector<std::string>& inputs, Warnings& warnings);

  // Once the inputs can be read, and before they are.
  void look_at(std::span<DataFile* const> inputs, const Resources& resources);
  // When they have been.
  void warn_of_what_matched_nothing() const;

  // Whether there is one that a key's name, database and type are not enough for.
  bool needs_more_than_names() const { return filter_.looks_at_contents() || options_.per_pattern; }
  const ValueQuery& query() const { return query_; }

 private:
  void choose_by_names();
  void choose_by_lists(std::vector<std::string> inputs);
  void choose_by_contents();
  void choose_what_is_dropped();

  const FilterOptions& options_;
  Filter& filter_;
  Warnings& warnings_;
  std::deque<KeyList> lists_;
  ValueQuery query_;
  std::optional<FilterMatches> matches_;
};

}  // namespace rdbkit
