#include "live/restore/eviction.hpp"

#include <unordered_map>

#include "base/display.hpp"
#include "resp/protocol.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

constexpr std::string_view ways_to_make_room = "raise its maxmemory, restore fewer keys, or add --allow-eviction";

template <typename Visit>
void for_each_planned_key(RestorePlan& plan, const Visit& visit) {
  RestoreItem item;
  for (Input items = plan.items.read(); !items.at_end(); items.skip(item.head.body_size, "body")) {
    item.read_from(items);
    if (item.is_key()) visit(item);
  }
}

// What the node's keys of the plan will not need, since it has them already.
std::uint64_t memory_of_existing(RestorePlan& plan, DestinationNodes& nodes, DestinationNode& node,
                                 std::optional<std::uint64_t> db, bool replaces) {
  constexpr std::size_t most_questions = 1000;
  std::uint64_t total = 0;
  std::vector<std::uint64_t> sizes;
  const auto read_answers = [&] {
    for (const std::uint64_t size : sizes) {
      const auto answer = static_cast<std::uint64_t>(node.connection.next_reply().integer);
      total += replaces ? std::min(answer, size) : answer == 1 ? size : 0;
    }
    sizes.clear();
  };
  for_each_planned_key(plan, [&](const RestoreItem& item) {
    if (&nodes.owner_of(item.name) != &node) return;
    if (sizes.size() == most_questions || node.db != db.value_or(item.head.db)) read_answers();
    node.select(db.value_or(item.head.db));
    if (replaces) {
      write_resp_command(node.connection.out(), {"MEMORY"sv, "USAGE"sv, std::string_view(item.name)});
    } else {
      write_resp_command(node.connection.out(), {"EXISTS"sv, std::string_view(item.name)});
    }
    sizes.push_back(item.head.memory_bytes);
  });
  read_answers();
  return total;
}

}  // namespace

void check_keys_fit(RestorePlan& plan, DestinationNodes& nodes, std::optional<std::uint64_t> db, bool replaces) {
  constexpr std::uint64_t bucket_of_key = 16;
  std::unordered_map<const DestinationNode*, std::uint64_t> needs;
  for_each_planned_key(plan, [&](const RestoreItem& item) {
    needs[&nodes.owner_of(item.name)] += item.head.memory_bytes + bucket_of_key;
  });
  for (DestinationNode& node : nodes.all()) {
    const std::uint64_t room = node.facts.room_before_eviction.value_or(UINT64_MAX);
    if (needs[&node] <= room) continue;
    const std::uint64_t needed = needs[&node] - memory_of_existing(plan, nodes, node, db, replaces);
    if (needed <= room) continue;
    fail_in({.file = node.connection.url().name()}, ErrorCode::data_loss,
            "the keys need about {}, and the server has {} left, so it would evict live keys; {}",
            size_text(needed), size_text(room), ways_to_make_room);
  }
}

void check_nothing_was_evicted(DestinationNode& node) {
  if (!node.facts.room_before_eviction) return;
  const std::uint64_t evicted = ask_facts(node.connection).evicted_keys;
  if (evicted <= node.facts.evicted_keys) return;
  fail_in({.file = node.connection.url().name()}, ErrorCode::data_loss,
          "the server is full, and has evicted {} meanwhile; {}", counted(evicted - node.facts.evicted_keys, "key"),
          ways_to_make_room);
}

}  // namespace rdbkit
