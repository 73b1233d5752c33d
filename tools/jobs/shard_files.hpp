// The outputs of `convert --shards`.
#pragma once

#include "formats/dispatch/shards.hpp"
#include "tools/jobs/destination.hpp"

namespace rdbkit {

// `layout` is a number of shards, or the path of a nodes.conf. Throws if shards of another split are in the way.
ShardOutputs open_shards(const std::string& layout, const OutputChoice& choice,
                         std::span<const struct stat> inputs);

}  // namespace rdbkit
