// Splitting a data set by cluster slot, and taking several snapshots as one.
#pragma once

#include <deque>

#include "formats/dispatch/conversion.hpp"
#include "lib/io/output_file.hpp"

namespace rdbkit {

// Each slot must be in one shard.
struct ShardOutputs {
  std::vector<ConvertResult::Shard> shards;
  std::deque<OutputFile> files;  // One for each.
};

// As `redis-cli --cluster create` gives them out.
std::vector<SlotRange> even_slot_ranges(std::size_t count);

// Counts the keys of each shard. Each also gets all that is no key, such as the functions.
Written convert_to_shards(std::span<DataFile* const> inputs, ShardOutputs& outputs, ConvertParams params);

// Into a temporary snapshot for our own use. If they cannot be joined, the error ends with `advice`.
File join_snapshots(std::span<DataFile* const> inputs, const Filter& filter, const Resources& resources,
                    std::string_view advice);

}  // namespace rdbkit
