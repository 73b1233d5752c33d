#include "lib/analysis/diff/shared_run.hpp"

#include <algorithm>
#include <unordered_map>

namespace rdbkit {
namespace {

// A probe is a window of `before` that we look for in `after`. One item would not do, since items may repeat.
constexpr std::uint64_t probe_count = 64;
constexpr std::uint64_t probe_items = 32;

// Each item's digest is shifted further as later ones come, so that after `probe_items` of them it is gone.
std::uint64_t rolled(std::uint64_t hash, const Digest& next) { return (hash << (64 / probe_items)) + next.low; }

// By their hashes, where the probes end. They are spread evenly, from the very start to the very end.
std::unordered_map<std::uint64_t, std::uint64_t> probes_of(const Sequence& before, const Edit& within) {
  std::unordered_map<std::uint64_t, std::uint64_t> probes;
  for (std::uint64_t probe = 0; probe < probe_count; ++probe) {
    const std::uint64_t first =
        within.before_index + (within.before_count - probe_items) * probe / (probe_count - 1);
    std::uint64_t hash = 0;
    for (const Digest& digest : before.digests(first, probe_items)) hash = rolled(hash, digest);
    probes.emplace(hash, first + probe_items);
  }
  return probes;
}

SharedRun run_around(const Sequence& before, const Sequence& after, SharedRun place, const Edit& within) {
  const std::uint64_t before_lead = place.before_index - within.before_index;
  const std::uint64_t after_lead = place.after_index - within.after_index;
  const std::uint64_t back = common_items_up_to(before, after, place, std::min(before_lead, after_lead));
  const std::uint64_t ahead = common_items_from(
      before, after, place, std::min(within.before_count - before_lead, within.after_count - after_lead));
  return {place.before_index - back, place.after_index - back, back + ahead};
}

}  // namespace

std::uint64_t common_items_from(const Sequence& before, const Sequence& after, SharedRun place,
                                std::uint64_t maximum) {
  for (std::uint64_t common = 0; common < maximum; common += Sequence::block_items) {
    const std::uint64_t count = std::min(Sequence::block_items, maximum - common);
    const std::vector<Digest> left = before.digests(place.before_index + common, count);
    const std::vector<Digest> right = after.digests(place.after_index + common, count);
    const auto other = std::mismatch(left.begin(), left.end(), right.begin()).first;
    if (other != left.end()) return common + static_cast<std::uint64_t>(other - left.begin());
  }
  return maximum;
}

std::uint64_t common_items_up_to(const Sequence& before, const Sequence& after, SharedRun place,
                                 std::uint64_t maximum) {
  for (std::uint64_t common = 0; common < maximum; common += Sequence::block_items) {
    const std::uint64_t count = std::min(Sequence::block_items, maximum - common);
    const std::vector<Digest> left = before.digests(place.before_index - common - count, count);
    const std::vector<Digest> right = after.digests(place.after_index - common - count, count);
    const auto other = std::mismatch(left.rbegin(), left.rend(), right.rbegin()).first;
    if (other != left.rend()) return common + static_cast<std::uint64_t>(other - left.rbegin());
  }
  return maximum;
}

SharedRun find_long_run(const Sequence& before, const Sequence& after, const Edit& within) {
  if (std::min(within.before_count, within.after_count) < probe_items) return {};
  auto probes = probes_of(before, within);
  SharedRun longest;
  std::uint64_t hash = 0;
  const std::uint64_t end = within.after_index + within.after_count;
  for (std::uint64_t index = within.after_index; index < end && !probes.empty();) {
    for (const Digest& digest : after.digests(index, std::min(Sequence::block_items, end - index))) {
      hash = rolled(hash, digest);
      ++index;
      const auto probe = probes.extract(hash);
      if (probe.empty()) continue;
      const bool is_in_longest = probe.mapped() + longest.after_index == index + longest.before_index &&
                                 index <= longest.after_index + longest.count;
      if (is_in_longest) continue;
      const SharedRun run = run_around(before, after, {probe.mapped(), index}, within);
      if (run.count > longest.count) longest = run;
    }
  }
  return longest;
}

std::vector<Edit> edits_around(const SharedRun& run, const Edit& whole) {
  const std::uint64_t before_end = run.before_index + run.count;
  const std::uint64_t after_end = run.after_index + run.count;
  std::vector<Edit> edits{{whole.before_index, run.before_index - whole.before_index, whole.after_index,
                           run.after_index - whole.after_index},
                          {before_end, whole.before_index + whole.before_count - before_end, after_end,
                           whole.after_index + whole.after_count - after_end}};
  std::erase_if(edits, [](const Edit& edit) { return edit.before_count + edit.after_count == 0; });
  return edits;
}

}  // namespace rdbkit
