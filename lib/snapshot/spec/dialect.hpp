// The servers that write the Redis magic and then go their own way.
#pragma once

#include <rdbkit/record.hpp>

#include "lib/modules/module_types.hpp"

namespace rdbkit {

enum class Dialect {
  none,
  maybe_dragonfly,  // It calls itself Redis 6.2.11, as Dragonfly does.
  dragonfly,
  keydb,
  enterprise,
};

// Dragonfly and KeyDB write no other header.
constexpr Format dialect_format{Format::Magic::redis, 9};

// Empty unless the dialect is certain.
std::string_view name_of(Dialect dialect);
// What an aux field shows of the file's writer.
Dialect dialect_of_aux(const Record& aux);

// The values that no target holds appear as module values, under names that no module can have: "dragonfly:bloom".
bool is_foreign_type(std::string_view module);

constexpr UnixMs dragonfly_epoch = 1'675'209'600'000;  // 2023-02-01, from which its members' expiries count.
constexpr std::uint32_t dragonfly_sticky = 1;
constexpr std::uint32_t dragonfly_memcached = 2;  // A u32 of memcached flags follows.

// On a local disk Dragonfly fills a file up to a whole block with what was left in its buffer, which can look like keys.
constexpr std::uint64_t dragonfly_block = 4096;
constexpr bool is_dragonfly_padding(std::uint64_t snapshot_end, std::uint64_t file_size) {
  return file_size % dragonfly_block == 0 && snapshot_end <= file_size &&
         file_size - snapshot_end < dragonfly_block;
}

constexpr std::string_view keydb_mvcc_name = "\x0bmvcc-tstamp";  // As it is stored.

constexpr unsigned redis_json_text_version = 3;

}  // namespace rdbkit
