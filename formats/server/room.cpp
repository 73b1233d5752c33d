#include "formats/server/room.hpp"

#include <unordered_map>

#include "lib/base/display.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

constexpr std::string_view ways_to_make_room =
    "raise its maxmemory, restore fewer keys, or add --allow-eviction to send them all the same";

// What keys take in a server's memory.
class MemoryNeed {
 public:
  // `freed` goes back to the server once the key has arrived: the value that it replaces, or all of it if it is refused.
  void add(const RestoreItem::Head& key, std::uint64_t freed) {
    constexpr std::uint64_t bucket_of_key = 16;
    const bool comes_in_steps = key.form == RestoreItem::Form::steps;
    const std::uint64_t longest_command =
        std::min(key.body_size, comes_in_steps ? 2 * largest_gentle_piece : UINT64_MAX);
    freed = std::min(freed, key.memory_bytes);
    lasting_ += key.memory_bytes - freed + (freed == 0 ? bucket_of_key : 0);
    passing_ = std::max(passing_, freed + longest_command);
  }
  std::uint64_t at_peak() const { return lasting_ == 0 && passing_ == 0 ? 0 : lasting_ + passing_ + reserve; }

 private:
  static constexpr std::uint64_t reserve = 2 * max_unwatched_memory;

  std::uint64_t lasting_ = 0;
  std::uint64_t passing_ = 0;  // For one key at a time.
};

template <typename Visit>
void for_each_planned_key(RestorePlan& plan, const Visit& visit) {
  plan.for_each_item([&](const RestoreItem& item, Input& /*body*/) {
    if (item.is_key()) visit(item);
  });
}

// It asks the node about each of its keys.
MemoryNeed need_beside_existing(RestorePlan& plan, DestinationNodes& nodes, DestinationNode& node,
                                std::optional<std::uint64_t> db, bool replaces) {
  constexpr std::size_t max_questions = 1000;
  MemoryNeed need;
  std::vector<RestoreItem::Head> asked;
  const auto read_answers = [&] {
    for (const RestoreItem::Head& key : asked) {
      const auto answer = static_cast<std::uint64_t>(node.connection().next_reply().integer);
      const bool is_refused = !replaces && answer == 1;
      if (is_refused && key.form == RestoreItem::Form::steps) continue;  // It is not sent.
      need.add(key, is_refused ? key.memory_bytes : answer);
    }
    asked.clear();
  };
  for_each_planned_key(plan, [&](const RestoreItem& item) {
    if (&nodes.owner_of(item.name) != &node) return;
    if (asked.size() == max_questions || node.has_idled() || node.connection().db() != db.value_or(item.head.db))
      read_answers();
    node.select(db.value_or(item.head.db));
    const std::string_view name = item.name;
    if (replaces) {
      write_resp_command(node.connection().out(), {"MEMORY"sv, "USAGE"sv, name, "SAMPLES"sv, "0"sv});
    } else {
      write_resp_command(node.connection().out(), {"EXISTS"sv, name});
    }
    asked.push_back(item.head);
  });
  read_answers();
  return need;
}

}  // namespace

bool has_memory_limit(DestinationNodes& nodes) {
  bool has_limit = false;
  for (DestinationNode& node : nodes.all()) {
    has_limit |= node.facts.memory_left.has_value();
    if (node.facts.has_info || ask_setting(node.connection(), "maxmemory") == "0") continue;
    fail_in(
        {.file = node.connection().url().name()}, ErrorCode::bad_argument,
        "the server does not say how much memory it has left, so the keys might fill it; give the user +info, or "
        "add --allow-eviction to send them all the same");
  }
  return has_limit;
}

void check_keys_fit(RestorePlan& plan, DestinationNodes& nodes, std::optional<std::uint64_t> db, bool replaces) {
  std::unordered_map<const DestinationNode*, MemoryNeed> needs_if_all_are_new;
  for_each_planned_key(
      plan, [&](const RestoreItem& item) { needs_if_all_are_new[&nodes.owner_of(item.name)].add(item.head, 0); });
  for (DestinationNode& node : nodes.all()) {
    const std::uint64_t room = node.facts.memory_left.value_or(UINT64_MAX);
    if (needs_if_all_are_new[&node].at_peak() <= room) continue;
    const std::uint64_t needed = need_beside_existing(plan, nodes, node, db, replaces).at_peak();
    if (needed <= room) continue;
    fail_in({.file = node.connection().url().name()}, ErrorCode::data_loss,
            "the restore needs about {} of memory with a reserve, and the server has {} left, so it would {}; {}",
            size_text(needed), size_text(room),
            node.facts.evicts_when_full ? "evict live keys" : "refuse all writes", ways_to_make_room);
  }
}

void check_is_not_full(DestinationNode& node, bool has_more_to_take) {
  if (!node.facts.memory_left) return;
  node.wake();
  const ServerFacts now = ask_facts(node.connection());
  const Place place{.file = node.connection().url().name()};
  if (now.evicted_keys > node.facts.evicted_keys) {
    fail_in(place, ErrorCode::data_loss, "the server is full, and has evicted {} meanwhile; {}",
            counted(now.evicted_keys - node.facts.evicted_keys, "key"), ways_to_make_room);
  }
  if (has_more_to_take && now.memory_left.value_or(UINT64_MAX) < max_unwatched_memory)
    fail_in(place, ErrorCode::data_loss, "the server's memory is nearly full; {}", ways_to_make_room);
}

}  // namespace rdbkit
