#include "lib/analysis/stats/shards.hpp"

#include <fmt/core.h>

namespace rdbkit {
namespace {

// It may wrap round, from the last slot to the first.
struct EmptySlots {
  std::size_t first = 0;
  std::size_t count = 0;
};

EmptySlots longest_empty_run(const std::vector<std::size_t>& used) {
  EmptySlots longest;
  for (std::size_t index = 0; index < used.size(); ++index) {
    const std::size_t next = index + 1 < used.size() ? used[index + 1] : used.front() + slot_count;
    const std::size_t count = next - used[index] - 1;
    if (count > longest.count) longest = {(used[index] + 1) % slot_count, count};
  }
  return longest;
}

// The keys of a whole data set leave no long run of slots empty.
bool is_beyond_chance(EmptySlots run, std::size_t used_slots) {
  constexpr std::size_t times_the_mean_gap = 30;
  return run.count * used_slots > times_the_mean_gap * slot_count;
}

std::string slots_text(EmptySlots run) {
  const std::size_t last = (run.first + run.count - 1) % slot_count;
  if (last >= run.first) return fmt::format("{} to {}", run.first, last);
  return fmt::format("0 to {} and {} to {}", last, run.first, slot_count - 1);
}

bool has_declared_node(const Stats& stats) {
  return std::ranges::any_of(stats.files, &FileSummary::is_cluster_node);
}

bool has_only_first_database(const Stats& stats) {
  return stats.databases.empty() || stats.databases.rbegin()->first == 0;
}

}  // namespace

std::vector<std::size_t> slots_with_keys(const Stats& stats) {
  std::vector<std::size_t> used;
  for (std::size_t slot = 0; slot < stats.slots.size(); ++slot) {
    if (stats.slots[slot].keys > 0) used.push_back(slot);
  }
  return used;
}

// An older node does not say that it is one.
bool seems_to_be_cluster(const Stats& stats) {
  if (has_declared_node(stats)) return true;
  const std::vector<std::size_t> used = slots_with_keys(stats);
  if (used.empty() || !has_only_first_database(stats)) return false;
  const auto has_a_part = [&](const FileSummary& file) { return file.slots < used.size(); };
  if (stats.files.size() > 1) return std::ranges::all_of(stats.files, has_a_part);
  return is_beyond_chance(longest_empty_run(used), used.size());
}

std::optional<std::string> sign_of_missing_shards(const Stats& stats) {
  const bool is_declared = has_declared_node(stats);
  if (!is_declared && !has_only_first_database(stats)) return std::nullopt;
  const std::vector<std::size_t> used = slots_with_keys(stats);
  const EmptySlots run = longest_empty_run(used);
  const bool has_hole = is_beyond_chance(run, used.size());

  // A cluster may have a single shard, but only keys all over the slots show that.
  constexpr std::size_t longest_run_of_a_whole = slot_count / 64;
  const bool has_all_slots = !used.empty() && !has_hole && run.count <= longest_run_of_a_whole;
  const auto has_every_used_slot = [&](const FileSummary& file) { return file.slots == used.size(); };
  const bool is_one_shard =
      stats.files.size() == 1 || (!used.empty() && std::ranges::all_of(stats.files, has_every_used_slot));
  if (is_declared && is_one_shard && !has_all_slots)
    return "it is from one node of a cluster, without any other shards";

  // A filter may have chosen the slots.
  if (!has_hole || stats.filtered_keys > 0) return std::nullopt;
  return fmt::format("no key is in slots {}, so it seems to lack shards of a cluster", slots_text(run));
}

}  // namespace rdbkit
