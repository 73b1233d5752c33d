// Splitting a data set by cluster slot, and taking several snapshots as one.
#pragma once

#include "convert/convert.hpp"
#include "io/output_file.hpp"

namespace rdbkit {

struct ShardOutput {
  std::vector<SlotRange> slots;
  OutputFile* file = nullptr;
  std::uint64_t keys = 0;
};

// As `redis-cli --cluster create` gives them out.
std::vector<SlotRange> even_slot_ranges(std::size_t count);

// Each slot must be in one shard. Each shard gets all that is no key, such as the functions.
Written convert_to_shards(std::span<DataFile* const> inputs, std::span<ShardOutput> shards, ConvertParams options,
                          const LossCallback& on_loss);

// Into a temporary snapshot for our own use. If they cannot be joined, the error ends with `advice`.
File join_snapshots(std::span<DataFile* const> inputs, const Filter& filter, const Resources& resources,
                    std::string_view advice);

}  // namespace rdbkit
