#include "lib/analysis/memory/stream_meter.hpp"

#include <utility>

namespace rdbkit {
namespace {

constexpr std::uint64_t machine_word = 8;

}  // namespace

// A group is an ID, a counter and two trees. A consumer is a time or two, its name and a tree.
void StreamMeter::start_group(const StreamGroup& group) {
  const Release& release = model_.release();
  const std::uint64_t empty_tree = IdTree().bytes(model_);
  if (!std::exchange(has_groups_, true)) bytes_ += empty_tree;
  const std::uint64_t group_words = has(Feature::leafless_id_trees) ? 8
                                    : has(Feature::links_pending)   ? 7
                                    : release.has(Layout::stream_2) ? 5
                                                                    : 4;
  bytes_ += IdTree::bytes_for_name(model_, group.name) + model_.allocation(group_words * machine_word) + empty_tree;
  for (const StreamConsumer& consumer : group.consumers) {
    bytes_ += IdTree::bytes_for_name(model_, consumer.name) + model_.string(consumer.name.size()) +
              model_.allocation((release.has(Layout::stream_3) ? 4 : 3) * machine_word);
  }
  group_pending_ = {};
  pending_in_group_ = 0;
  consumers_pending_.assign(group.consumers.size(), {});
}

// The time, count and owner of a delivery are found through the trees of both the group and the owner.
void StreamMeter::add_pending(const PendingEntry& entry) {
  bytes_ += model_.allocation((has(Feature::links_pending)     ? 8
                               : has(Feature::indexes_pending) ? 4
                                                               : 3) *
                              machine_word);
  if (has(Feature::indexes_pending))
    bytes_ += model_.allocation(3 * machine_word);  // Its node in the list of that ID.
  ++pending_in_group_;
  group_pending_.add(model_, entry.id);
  if (entry.consumer) consumers_pending_.at(*entry.consumer).add(model_, entry.id);
}

// We take the group with the most pending entries to have those of the others.
void StreamMeter::end_group() {
  const std::uint64_t tree = group_pending_.bytes(model_);
  bytes_ += tree;
  for (const IdTree& pending : consumers_pending_) bytes_ += pending.bytes(model_);
  if (has(Feature::indexes_pending) && pending_in_group_ > 0)
    pending_index_ = std::max(pending_index_, tree + pending_in_group_ * model_.allocation(6 * machine_word));
}

void StreamMeter::add_producer(std::string_view name) {
  bytes_ += IdTree::bytes_for_name(model_, name) + model_.set_table(0);
}

// The request's ID, the entry's, and a link, behind a bucket and its own link.
void StreamMeter::add_request(std::string_view request_id) {
  bytes_ += model_.allocation(4 * machine_word + request_id.size()) + 2 * machine_word;
}

std::uint64_t StreamMeter::finish() {
  const Release& release = model_.release();
  const std::uint64_t head_words = release.has(Layout::stream_4) ? 20 : release.has(Layout::stream_2) ? 10 : 5;
  const std::uint64_t total =
      bytes_ + pending_index_ + model_.allocation(head_words * machine_word) + nodes_.bytes(model_);
  bytes_ = pending_index_ = 0;
  nodes_ = {};
  has_groups_ = false;
  return total;
}

}  // namespace rdbkit
