// The memory of a stream, apart from the blocks that hold its entries.
#pragma once

#include <vector>

#include "lib/analysis/memory/id_tree.hpp"

namespace rdbkit {

class StreamMeter {
 public:
  explicit StreamMeter(const MemoryModel& model) : model_(model) {}

  void add_node(StreamId base) { nodes_.add(model_, base); }
  void start_group(const StreamGroup& group);
  void add_pending(const PendingEntry& entry);
  void end_group();
  void add_producer(std::string_view name);
  void add_request(std::string_view request_id);
  // It is then ready for the next.
  std::uint64_t finish();

 private:
  bool has(Feature feature) const { return model_.release().has(feature); }

  const MemoryModel& model_;
  std::uint64_t bytes_ = 0;
  IdTree nodes_;
  bool has_groups_ = false;
  IdTree group_pending_;
  std::uint64_t pending_in_group_ = 0;
  std::vector<IdTree> consumers_pending_;
  std::uint64_t pending_index_ = 0;
};

}  // namespace rdbkit
