// From the options that choose keys to a Filter.
#pragma once

#include <deque>

#include <rdbkit/options.hpp>

#include "formats/dispatch/data_file.hpp"
#include "lib/base/warnings.hpp"
#include "lib/reshape/find/key_list.hpp"
#include "lib/reshape/find/value_search.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

class Filters {
 public:
  // What a job needs to have matched.
  struct Requirements {
    bool a_key = false;
    bool all_exclusions = false;
  };

  // Fills in the filter, which may be used for as long as this lasts. From now on it notes what matches.
  // `inputs` are the job's, of which one may be standard input. Throws for options that are wrong.
  Filters(const FilterOptions& options, Filter& filter, const std::vector<std::string>& inputs, InputLosses& losses,
          Warnings& warnings);

  // Once the inputs can be read, and before they are.
  void draw_sample(std::span<DataFile* const> inputs, const EditOptions& edits, const Resources& resources,
                   Warnings& warnings);

  // These three go by what has been read so far. The second throws bad_argument unless the first is true.
  bool meet(Requirements required) const;
  void check(Requirements required) const;
  void warn_of_what_matched_nothing(Warnings& warnings) const;

  // Whether they say which keys are wanted, and not only which are not.
  bool picks_keys() const;
  bool may_leave_no_key() const { return picks_keys() || !options_.exclude_key.empty() || options_.drop_expired; }
  // Whether there is one that a key's name, database and type are not enough for.
  bool needs_more_than_names() const {
    return filter_.has_content_options() || options_.per_pattern || options_.with_references;
  }
  const ValueQuery& query() const { return query_; }

 private:
  void choose_by_names();
  void choose_by_lists(std::vector<std::string> inputs);
  void choose_by_contents();
  void choose_what_is_dropped();
  void check_references_have_start() const;
  bool have_left_no_key() const;

  const FilterOptions& options_;
  Filter& filter_;
  std::deque<KeyList> lists_;
  ValueQuery query_;
  std::unique_ptr<FilterMatches> matches_;
};

}  // namespace rdbkit
