// The one table of the module types that we can see into. A new one is a file with two functions, and a row.
#pragma once

#include "lib/modules/module_value.hpp"

namespace rdbkit {

// Whether the items are one whole value. No count among them may allocate, or make it loop past their end.
using ModuleCheck = bool(ItemCursor items);
using ModuleDescriber = void(ModuleValue& value, ModuleView view, ModuleSink& sink);

ModuleCheck check_time_series, check_vector_set, check_bloom_filter, check_cuckoo_filter, check_count_min;
ModuleCheck check_top_k, check_t_digest, check_suggestions, check_json_tree;
ModuleCheck check_search_indexes, check_search_dictionaries;

ModuleDescriber describe_time_series, describe_vector_set, describe_bloom_filter, describe_cuckoo_filter;
ModuleDescriber describe_count_min, describe_top_k, describe_t_digest, describe_suggestions, describe_json_tree;
ModuleDescriber describe_search_indexes, describe_search_dictionaries;

struct ModuleWalker {
  std::string_view module;
  RecordKind kind;
  unsigned first_version;
  unsigned last_version;
  ModuleCheck* check;
  ModuleDescriber* describe;
  bool has_hidden_data = false;
};

std::span<const ModuleWalker> module_walkers();
// Null if there is none.
const ModuleWalker* find_module_walker(const Record& record);

}  // namespace rdbkit
