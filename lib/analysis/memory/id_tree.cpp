#include "lib/analysis/memory/id_tree.hpp"

namespace rdbkit {
namespace {

std::uint64_t node(const MemoryModel& model, std::uint64_t bytes, std::uint64_t pointers) {
  return model.allocation(round_up(4 + bytes, 8) + 8 * pointers);
}

std::uint64_t leaf(const MemoryModel& model) { return node(model, 0, 1); }
std::uint64_t run(const MemoryModel& model, std::uint64_t bytes) { return bytes == 0 ? 0 : node(model, bytes, 1); }

// Of the big-endian bytes of two IDs that differ.
std::size_t shared_bytes(StreamId left, StreamId right) {
  const int bits = left.ms != right.ms ? std::countl_zero(left.ms ^ right.ms)
                                       : 64 + std::countl_zero(left.sequence ^ right.sequence);
  return static_cast<std::size_t>(bits / 8);
}

}  // namespace

void IdTree::add(const MemoryModel& model, StreamId id) {
  if (latest_ && *latest_ != id) {
    const std::size_t fork = shared_bytes(*latest_, id);
    close_path_from(model, fork + 1);
    children_[fork] = static_cast<std::uint16_t>(std::clamp(children_[fork] + 1, 2, 256));
  }
  latest_ = id;
}

void IdTree::close_path_from(const MemoryModel& model, std::size_t depth) {
  closed_bytes_ += model.release().has(Feature::leafless_id_trees) ? 0 : leaf(model);
  std::size_t run_end = id_size;
  for (std::size_t at = id_size; at-- > depth;) {
    if (children_[at] == 0) continue;
    closed_bytes_ += run(model, run_end - at - 1) + node(model, children_[at], children_[at]);
    children_[at] = 0;
    run_end = at;
  }
  closed_bytes_ += run(model, run_end - depth);
}

std::uint64_t IdTree::bytes(const MemoryModel& model) const {
  // The root, two counts, and later a size in bytes and the length of the keys.
  const Release& release = model.release();
  const std::uint64_t head = model.allocation(release.has(Feature::leafless_id_trees)   ? 40
                                              : release.has(Feature::trees_count_bytes) ? 32
                                                                                        : 24);
  if (!latest_) return head + node(model, 0, 0);
  IdTree whole = *this;
  whole.close_path_from(model, 0);
  return head + whole.closed_bytes_;
}

std::uint64_t IdTree::bytes_for_name(const MemoryModel& model, std::string_view name) {
  return run(model, name.size()) + leaf(model);
}

}  // namespace rdbkit
