// The outputs of `convert --shards`.
#pragma once

#include <deque>

#include "convert/shards.hpp"
#include "jobs/destination.hpp"

namespace rdbkit {

class ShardDestination {
 public:
  // `layout` is a number of shards, or the path of a nodes.conf. Throws if shards of another split are in the way.
  ShardDestination(const std::string& layout, const OutputChoice& choice, std::span<const struct stat> inputs);

  std::span<ShardOutput> shards() { return shards_; }
  // All or none. It returns what each has.
  std::vector<ConvertResult::Shard> commit();

 private:
  std::vector<std::string> paths_;
  std::deque<OutputFile> files_;
  std::vector<ShardOutput> shards_;
};

}  // namespace rdbkit
