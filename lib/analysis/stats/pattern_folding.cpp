#include "analysis/stats/pattern_folding.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

#include "analysis/stats/stray_tokens.hpp"

namespace rdbkit {
namespace {

// More different names than this in one place are taken for identifiers. A name escapes that if it has one part in
// `notable_share` of the keys or the memory there, or is among the few that have many times the usual keys.
constexpr std::size_t most_names = 100;
constexpr std::uint64_t notable_share = 200;
constexpr std::size_t most_outliers = 50;
constexpr std::uint64_t outlier_factor = 8;

struct Item {
  Pattern* pattern;
  Splitter splitter;
};

// The patterns that have the same part in some place, and all the same before it.
struct Branch {
  std::span<Item> items;
  std::size_t name_size = 0;
  std::size_t whole_size = 0;
  bool is_wildcard = false;
  PatternCount count;
};

// A wider pattern that is new has a gap, since earlier folds may have taken keys that it matches.
void widen(Pattern& pattern, std::size_t start, std::size_t size, std::string_view wildcard) {
  pattern.text.replace(start, size, wildcard);
  pattern.count.is_folded = pattern.count.has_gap = true;
}

// The items share their first `depth` bytes.
std::vector<Branch> branches_of(std::span<Item> items, std::size_t depth) {
  const auto rest_of = [&](const Item& item) { return std::string_view(item.pattern->text).substr(depth); };
  std::vector<Branch> branches;
  branches.reserve(items.size());
  std::string_view current;
  for (Item& item : items) {
    const auto [name, whole] = item.splitter.first_part(rest_of(item));
    if (branches.empty() || whole != current) {
      branches.push_back({{&item, 0}, name.size(), whole.size(), name == any_part || name == any_rest});
      current = whole;
    }
    branches.back().items = {branches.back().items.data(), &item + 1};
    branches.back().count += item.pattern->count;
  }
  return branches;
}

// The fewest keys that make a name stand out among the others.
std::uint64_t outlier_keys(std::vector<std::uint64_t> keys_by_name) {
  const auto at_rank = [&](std::size_t rank) {
    const auto place = keys_by_name.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(keys_by_name.begin(), place, keys_by_name.end(), std::greater());
    return *place;
  };
  if (keys_by_name.size() <= most_names) return outlier_factor;
  return std::max(outlier_factor * at_rank(keys_by_name.size() / 2), at_rank(most_outliers) + 1);
}

// True if a name was replaced.
bool replace_rare_names(const std::vector<Branch>& branches, std::size_t depth) {
  Tally all;
  std::vector<std::uint64_t> keys_by_name;
  bool was_crowded = false;
  for (const Branch& branch : branches) {
    all += branch.count.tally;
    was_crowded |= branch.is_wildcard && branch.count.is_folded;
    if (!branch.is_wildcard) keys_by_name.push_back(branch.count.tally.keys);
  }
  if (keys_by_name.size() <= most_names && !was_crowded) return false;

  const std::uint64_t notable_keys = std::min(all.keys / notable_share + 1, outlier_keys(std::move(keys_by_name)));
  bool has_replaced = false;
  for (const Branch& branch : branches) {
    const Tally& tally = branch.count.tally;
    const bool is_notable = tally.keys >= notable_keys || tally.memory_bytes > all.memory_bytes / notable_share;
    if (branch.is_wildcard || branch.name_size == 0 || is_notable) continue;
    for (const Item& item : branch.items) widen(*item.pattern, depth, branch.name_size, any_part);
    has_replaced = true;
  }
  return has_replaced;
}

bool has_earlier_text(const Item& left, const Item& right) { return left.pattern->text < right.pattern->text; }

// The items are sorted by text, and share their first `depth` bytes.
void fold_names(std::span<Item> items, std::size_t depth) {
  if (items.front().pattern->text == items.back().pattern->text) return;
  std::vector<Branch> branches = branches_of(items, depth);
  if (replace_rare_names(branches, depth)) {
    std::sort(items.begin(), items.end(), has_earlier_text);
    branches = branches_of(items, depth);
  }
  for (const Branch& branch : branches) {
    if (branch.whole_size > branch.name_size) fold_names(branch.items, depth + branch.whole_size);
  }
}

void fold_names(std::vector<Pattern>& patterns, const KeySyntax& syntax) {
  std::vector<Item> items;
  items.reserve(patterns.size());
  for (Pattern& pattern : patterns) items.push_back({&pattern, syntax.splitter_for(pattern.text)});
  for (auto start = items.begin(); start != items.end();) {
    const std::string* family = start->splitter.family();
    const auto end =
        std::partition(start, items.end(), [&](const Item& item) { return item.splitter.family() == family; });
    std::sort(start, end, has_earlier_text);
    fold_names({start, end}, 0);
    start = end;
  }
}

void join_and_rank(std::vector<Pattern>& patterns) {
  std::map<std::string, PatternCount> joined;
  for (const auto& [text, count] : patterns) {
    PatternCount& sum = joined.try_emplace(text, PatternCount{.has_gap = true}).first->second;
    sum += count;
    sum.has_gap &= count.has_gap;
  }
  patterns.clear();
  for (const auto& [text, count] : joined) patterns.push_back({text, count});
  std::sort(patterns.begin(), patterns.end(), [](const Pattern& left, const Pattern& right) {
    return std::tie(right.count.tally.memory_bytes, left.text) <
           std::tie(left.count.tally.memory_bytes, right.text);
  });
}

void cut_short(Pattern& pattern, const KeySyntax& syntax, std::size_t parts_kept) {
  const std::vector<Splitter::Segment> parts = syntax.splitter_for(pattern.text).parts(pattern.text);
  if (parts.size() <= parts_kept) return;
  const auto kept = static_cast<std::size_t>(parts[parts_kept].whole.data() - pattern.text.data());
  widen(pattern, kept, std::string::npos, any_rest);
}

}  // namespace

bool covers(std::span<const Splitter::Segment> wide, std::span<const Splitter::Segment> narrow) {
  const auto separator = [](const Splitter::Segment& part) { return part.whole.substr(part.name.size()); };
  const auto [wide_rest, narrow_rest] = std::mismatch(
      wide.begin(), wide.end(), narrow.begin(), narrow.end(), [&](const auto& general, const auto& special) {
        return (general.name == any_part || general.name == special.name) &&
               separator(general) == separator(special);
      });
  return wide_rest == wide.end() ? narrow_rest == narrow.end() : wide_rest->whole == any_rest;
}

PatternCount& PatternCount::operator+=(const PatternCount& more) {
  tally += more.tally;
  is_folded |= more.is_folded;
  is_approximate |= more.is_approximate;
  return *this;
}

void fold_patterns(std::vector<Pattern>& patterns, const KeySyntax& syntax, std::size_t most) {
  gather_stray_tokens(patterns);
  fold_names(patterns, syntax);
  join_and_rank(patterns);
  // Few names in each place can still combine in very many ways. The smaller patterns then lose their ends.
  for (const std::size_t parts_kept : {3U, 2U, 1U, 0U}) {
    if (patterns.size() <= most) return;
    for (Pattern& pattern : std::span(patterns).subspan(most / 2)) cut_short(pattern, syntax, parts_kept);
    join_and_rank(patterns);
  }
}

void mark_approximate(std::vector<Pattern>& patterns, const KeySyntax& syntax) {
  std::vector<std::vector<Splitter::Segment>> parts;
  parts.reserve(patterns.size());
  for (const Pattern& pattern : patterns) parts.push_back(syntax.splitter_for(pattern.text).parts(pattern.text));
  for (std::size_t narrow = 0; narrow < patterns.size(); ++narrow) {
    if (!patterns[narrow].count.has_gap) continue;
    patterns[narrow].count.has_gap = false;
    for (std::size_t wide = 0; wide < patterns.size(); ++wide) {
      if (wide != narrow && patterns[wide].count.is_folded && covers(parts[wide], parts[narrow])) {
        patterns[wide].count.is_approximate = patterns[narrow].count.is_approximate = true;
      }
    }
  }
}

}  // namespace rdbkit
