#include "lib/analysis/diff/sequence.hpp"

#include <algorithm>

#include "lib/analysis/diff/shared_run.hpp"

namespace rdbkit {
namespace {

// The search holds both middles in memory, and a trace that grows with the square of the distance.
constexpr std::uint64_t max_items_searched = 2'000'000;
constexpr std::int64_t max_list_edits = 2000;
constexpr std::int64_t max_array_edits = 256;  // A document may have any number of arrays.
constexpr std::int64_t max_comparisons = 200'000'000;

// Myers' O(ND) search. A diagonal k holds the points where x items of `before` and x - k of `after` are dealt with;
// row d of the trace has, for k = -d, -d + 2 ... d, the furthest x that d removals and insertions reach.
class ShortestEdit {
 public:
  ShortestEdit(std::span<const Digest> before, std::span<const Digest> after) : before_(before), after_(after) {}

  std::optional<std::vector<Edit>> find(std::int64_t max_edits) {
    const std::int64_t width = std::ssize(before_);
    const std::int64_t height = std::ssize(after_);
    std::int64_t comparisons = 0;
    for (std::int64_t d = 0; d <= max_edits && comparisons < max_comparisons; ++d) {
      for (std::int64_t k = -d; k <= d; k += 2) {
        std::int64_t x = d == 0                     ? 0
                         : comes_by_insertion(d, k) ? furthest(d - 1, k + 1)
                                                    : furthest(d - 1, k - 1) + 1;
        for (; x < width && x - k < height && before_[index(x)] == after_[index(x - k)]; ++comparisons) ++x;
        trace_.push_back(static_cast<std::int32_t>(x));
        if (x >= width && x - k >= height) return retrace(d, k);
      }
    }
    return std::nullopt;
  }

 private:
  static std::size_t index(std::int64_t number) { return static_cast<std::size_t>(number); }
  std::int64_t furthest(std::int64_t d, std::int64_t k) const {
    return trace_[index(d * (d + 1) / 2 + (k + d) / 2)];
  }
  bool comes_by_insertion(std::int64_t d, std::int64_t k) const {
    return k == -d || (k != d && furthest(d - 1, k - 1) < furthest(d - 1, k + 1));
  }

  std::vector<Edit> retrace(std::int64_t d, std::int64_t k) const {
    std::vector<Edit> edits;
    for (; d > 0; --d) {
      const bool inserts = comes_by_insertion(d, k);
      k += inserts ? 1 : -1;
      const std::int64_t x = furthest(d - 1, k);
      Edit step{index(x), inserts ? 0U : 1U, index(x - k), inserts ? 1U : 0U};
      if (!edits.empty() && edits.back().before_index == step.before_index + step.before_count) {
        step.before_count += edits.back().before_count;
        step.after_count += edits.back().after_count;
        edits.pop_back();
      }
      edits.push_back(step);
    }
    std::reverse(edits.begin(), edits.end());
    return edits;
  }

  std::span<const Digest> before_;
  std::span<const Digest> after_;
  std::vector<std::int32_t> trace_;
};

// The digests are those of the two sides of `whole`.
std::optional<std::vector<Edit>> fewest_edits(std::span<const Digest> before, std::span<const Digest> after,
                                              const Edit& whole, std::int64_t max_edits) {
  auto edits = ShortestEdit(before, after).find(max_edits);
  if (!edits) return std::nullopt;
  for (Edit& edit : *edits) {
    edit.before_index += whole.before_index;
    edit.after_index += whole.after_index;
  }
  return edits;
}

}  // namespace

void Sequence::clear() {
  cursor_.reset();
  items_.clear();
  digests_.clear();
  block_offsets_.clear();
}

void Sequence::append(std::string_view item) {
  if (size() % block_items == 0) block_offsets_.push_back(items_.size());
  items_.write_sized(item);
  const Digest digest = digest_of(item);
  digests_.out().write({reinterpret_cast<const char*>(&digest), sizeof digest});
}

std::vector<Digest> Sequence::digests(std::uint64_t first, std::uint64_t count) const {
  std::vector<Digest> result(count);
  digests_.read_at(first * sizeof(Digest), reinterpret_cast<char*>(result.data()), count * sizeof(Digest));
  return result;
}

void Sequence::for_each(std::uint64_t first, std::uint64_t count,
                        const std::function<void(std::string_view)>& visit) {
  if (count == 0) return;
  if (!cursor_ || cursor_index_ > first) {
    const std::uint64_t offset = block_offsets_[first / block_items];
    cursor_ = items_.read(offset, items_.size() - offset);
    cursor_index_ = first - first % block_items;
  }
  for (; cursor_index_ < first + count; ++cursor_index_) {
    const std::string_view item = Spool::take_sized(*cursor_);
    if (cursor_index_ >= first) visit(item);
  }
}

std::vector<Edit> edits_between(const Sequence& before, const Sequence& after) {
  const std::uint64_t shorter = std::min(before.size(), after.size());
  const std::uint64_t start = common_items_from(before, after, {}, shorter);
  const std::uint64_t end = common_items_up_to(before, after, {before.size(), after.size()}, shorter - start);
  const Edit whole{start, before.size() - start - end, start, after.size() - start - end};
  if (whole.before_count + whole.after_count == 0) return {};
  if (whole.before_count == 0 || whole.after_count == 0) return {whole};
  if (whole.before_count + whole.after_count <= max_items_searched) {
    auto edits = fewest_edits(before.digests(start, whole.before_count), after.digests(start, whole.after_count),
                              whole, max_list_edits);
    if (edits) return std::move(*edits);
  }
  const SharedRun run = find_long_run(before, after, whole);
  return run.count == 0 ? std::vector{whole} : edits_around(run, whole);
}

std::vector<Edit> edits_between(std::span<const Digest> before, std::span<const Digest> after) {
  const std::size_t shorter = std::min(before.size(), after.size());
  std::size_t start = 0;
  while (start < shorter && before[start] == after[start]) ++start;
  std::size_t end = 0;
  while (start + end < shorter && before[before.size() - 1 - end] == after[after.size() - 1 - end]) ++end;
  const Edit whole{start, before.size() - start - end, start, after.size() - start - end};
  if (whole.before_count + whole.after_count == 0) return {};
  if (whole.before_count == 0 || whole.after_count == 0) return {whole};
  return fewest_edits(before.subspan(start, whole.before_count), after.subspan(start, whole.after_count), whole,
                      max_array_edits)
      .value_or(std::vector{whole});
}

}  // namespace rdbkit
