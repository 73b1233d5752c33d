// Makes the search indexes and dictionaries of a plan. An index that the server has is left as it is.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/restore.hpp"
#include "formats/server/restore_plan.hpp"

namespace rdbkit {

class SearchSender {
 public:
  // It changes nothing, and throws for a loss that is not allowed. The keys of database 0 go to `new_db_of_0`.
  SearchSender(RestorePlan& plan, DestinationNodes& nodes, const ConvertParams& params, std::uint64_t new_db_of_0);

  // With no reply outstanding.
  void send(const RestoreOptions& options, RestoreReport& report) const;

 private:
  // Each returns the words of the first refusal, if there is any.
  std::string make_index(const SearchCommands& index, bool is_new) const;
  std::string add_words(const SearchCommands& dictionary) const;

  RestorePlan& plan_;
  DestinationNodes& nodes_;
  SearchDestination destination_;
};

}  // namespace rdbkit
