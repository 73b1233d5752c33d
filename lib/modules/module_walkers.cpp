#include "lib/modules/module_walkers.hpp"

#include <array>

#include "lib/modules/module_types.hpp"

namespace rdbkit {
namespace {

// The later versions of RedisJSON are one item, which json_document() reads.
constexpr auto module_walker_rows = std::to_array<ModuleWalker>({
    {redis_time_series, RecordKind::key, 0, 9, check_time_series, describe_time_series},
    {"vectorset", RecordKind::key, 0, 0, check_vector_set, describe_vector_set},
    {"MBbloom--", RecordKind::key, 0, 4, check_bloom_filter, describe_bloom_filter, true},
    {"MBbloomCF", RecordKind::key, 0, 4, check_cuckoo_filter, describe_cuckoo_filter, true},
    {"CMSk-TYPE", RecordKind::key, 0, 0, check_count_min, describe_count_min, true},
    {"TopK-TYPE", RecordKind::key, 0, 0, check_top_k, describe_top_k, true},
    {"TDIS-TYPE", RecordKind::key, 0, 0, check_t_digest, describe_t_digest},
    {"trietype0", RecordKind::key, 0, 2, check_suggestions, describe_suggestions},
    {redis_json, RecordKind::key, 0, 0, check_json_tree, describe_json_tree},
    {search_index_data, RecordKind::module_aux, 17, 27, check_search_indexes, describe_search_indexes},
    {search_dictionary_data, RecordKind::module_aux, 1, 1, check_search_dictionaries, describe_search_dictionaries},
});

}  // namespace

std::span<const ModuleWalker> module_walkers() { return module_walker_rows; }

const ModuleWalker* find_module_walker(const Record& record) {
  for (const ModuleWalker& walker : module_walker_rows) {
    const bool has_version =
        record.module_version >= walker.first_version && record.module_version <= walker.last_version;
    if (walker.module == record.module && walker.kind == record.kind && has_version) return &walker;
  }
  return nullptr;
}

}  // namespace rdbkit
