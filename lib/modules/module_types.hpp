// The well-known module types. A file has only their nine-character names, which few users have seen.
#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

constexpr std::string_view redis_json = "ReJSON-RL";
constexpr std::string_view redis_time_series = "TSDB-TYPE";
constexpr std::string_view search_index_data = "ft_index0";
constexpr std::string_view search_dictionary_data = "scdtype00";

// "RedisBloom" for "MBbloom--". Empty for a type that we do not know.
std::string_view product_of(std::string_view module);
// MBbloom-- (RedisBloom)
std::string describe_module(std::string_view module);
// Whether the releases that are shipped with modules have this one.
bool is_bundled_module(std::string_view module);

}  // namespace rdbkit
