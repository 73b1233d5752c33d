#include "lib/modules/module_types.hpp"

#include <algorithm>
#include <array>

namespace rdbkit {
namespace {

struct ModuleType {
  std::string_view name;
  std::string_view product;
  bool is_bundled = false;
};

constexpr auto module_types = std::to_array<ModuleType>({
    {"vectorset", "the vector sets of Redis 8", true},
    {"ReJSON-RL", "RedisJSON or valkey-json", true},
    {"MBbloom--", "RedisBloom", true},
    {"MBbloomCF", "RedisBloom", true},
    {"CMSk-TYPE", "RedisBloom", true},
    {"TopK-TYPE", "RedisBloom", true},
    {"TDIS-TYPE", "RedisBloom", true},
    {"TSDB-TYPE", "RedisTimeSeries", true},
    {"scdtype00", "RediSearch", true},
    {"trietype0", "RediSearch", true},
    {"ft_index0", "RediSearch", true},
    {"ft_invidx", "RediSearch", true},
    {"ft_tagidx", "RediSearch", true},
    {"numericdx", "RediSearch", true},
    {"graphdata", "RedisGraph or FalkorDB"},
    {"graphmeta", "RedisGraph or FalkorDB"},
    {"bloomfltr", "valkey-bloom"},
    {"Vk-Search", "valkey-search"},
});

ModuleType find_module_type(std::string_view module) {
  const auto* found = std::find_if(module_types.begin(), module_types.end(),
                                   [&](const ModuleType& row) { return row.name == module; });
  return found == module_types.end() ? ModuleType() : *found;
}

}  // namespace

std::string_view product_of(std::string_view module) { return find_module_type(module).product; }

std::string describe_module(std::string_view module) {
  std::string text(module);
  if (const std::string_view product = product_of(module); !product.empty())
    text.append(" (").append(product).append(")");
  return text;
}

bool is_bundled_module(std::string_view module) { return find_module_type(module).is_bundled; }

}  // namespace rdbkit
