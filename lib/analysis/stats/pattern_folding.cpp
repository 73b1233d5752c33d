#include "lib/analysis/stats/pattern_folding.hpp"

#include <algorithm>
#include <functional>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "lib/analysis/stats/stray_tokens.hpp"
#include "lib/base/digest.hpp"

namespace rdbkit {
namespace {

// More different names than this in one place are taken for identifiers. A name escapes that if it has one part in
// `notable_share` of the keys or the memory there, or is among the few that have many times the usual keys.
constexpr std::size_t max_names = 100;
constexpr std::uint64_t notable_share = 200;
constexpr std::size_t max_outliers = 50;
constexpr std::uint64_t outlier_factor = 8;

struct PlacedPattern {
  Pattern* pattern;
  std::size_t branch = 0;
};

// The patterns that have the same part in some place, and all the same before it.
struct Branch {
  std::uint64_t hash = 0;
  std::string_view whole;  // Its part, until a pattern is changed.
  std::size_t name_size = 0;
  std::size_t items = 0;
  std::uint64_t keys = 0;
  std::uint64_t memory_bytes = 0;
  bool is_folded = false;
  bool is_wildcard = false;
  bool is_replaced = false;
};

// A wider pattern that is new has a gap, since earlier folds may have taken keys that it matches.
void widen(Pattern& pattern, std::size_t start, std::size_t size, std::string_view wildcard) {
  pattern.text.replace(start, size, wildcard);
  pattern.count.is_folded = pattern.count.has_gap = true;
}

// The items share their first `depth` bytes. Each is told its branch.
std::vector<Branch> branches_of(std::span<PlacedPattern> items, const Splitter& splitter, std::size_t depth) {
  std::vector<Branch> branches;
  branches.reserve(items.size());
  std::vector<std::uint32_t> places(std::bit_ceil(3 * items.size()));  // Of the branches by hash, plus 1.
  const auto find_or_add = [&](const Splitter::Segment& part) {
    const std::uint64_t hash = digest_of(part.whole).high;
    for (std::size_t at = hash;; ++at) {
      std::uint32_t& place = places[at & (places.size() - 1)];
      if (place == 0) {
        branches.push_back({hash, part.whole, part.name.size()});
        branches.back().is_wildcard = part.name == any_part || part.name == any_rest;
        place = static_cast<std::uint32_t>(branches.size());
      }
      if (branches[place - 1].hash == hash && branches[place - 1].whole == part.whole) return place - 1;
    }
  };
  for (PlacedPattern& item : items) {
    const Splitter::Segment part = splitter.first_part(std::string_view(item.pattern->text).substr(depth));
    const bool is_like_all = branches.size() == 1 && branches.front().whole == part.whole;
    item.branch = is_like_all ? 0 : find_or_add(part);
    Branch& branch = branches[item.branch];
    ++branch.items;
    branch.keys += item.pattern->count.tally.keys;
    branch.memory_bytes += item.pattern->count.tally.memory_bytes;
    branch.is_folded |= item.pattern->count.is_folded;
  }
  return branches;
}

// Leaves the items of the first branch at the front, then those of the second, and so on.
void order_by_branch(std::span<PlacedPattern> items, const std::vector<Branch>& branches) {
  if (branches.size() == 1) return;
  std::vector<std::size_t> places(branches.size());
  for (std::size_t index = 1; index < places.size(); ++index)
    places[index] = places[index - 1] + branches[index - 1].items;
  for (const PlacedPattern& item : std::vector(items.begin(), items.end())) items[places[item.branch]++] = item;
}

// The fewest keys that make a name stand out among the others.
std::uint64_t outlier_keys(std::vector<std::uint64_t> keys_by_name) {
  const auto at_rank = [&](std::size_t rank) {
    const auto place = keys_by_name.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(keys_by_name.begin(), place, keys_by_name.end(), std::greater());
    return *place;
  };
  if (keys_by_name.size() <= max_names) return outlier_factor;
  return std::max(outlier_factor * at_rank(keys_by_name.size() / 2), at_rank(max_outliers) + 1);
}

// True if a name was replaced.
bool replace_rare_names(std::span<PlacedPattern> items, std::vector<Branch>& branches, std::size_t depth) {
  Tally all;
  std::vector<std::uint64_t> keys_by_name;
  keys_by_name.reserve(branches.size());
  bool was_crowded = false;
  for (const Branch& branch : branches) {
    all.keys += branch.keys;
    all.memory_bytes += branch.memory_bytes;
    was_crowded |= branch.is_wildcard && branch.is_folded;
    if (!branch.is_wildcard) keys_by_name.push_back(branch.keys);
  }
  if (keys_by_name.size() <= max_names && !was_crowded) return false;

  const std::uint64_t notable_keys = std::min(all.keys / notable_share + 1, outlier_keys(std::move(keys_by_name)));
  bool has_replaced = false;
  for (Branch& branch : branches) {
    const bool is_notable = branch.keys >= notable_keys || branch.memory_bytes > all.memory_bytes / notable_share;
    branch.is_replaced = !branch.is_wildcard && branch.name_size > 0 && !is_notable;
    has_replaced |= branch.is_replaced;
  }
  for (const PlacedPattern& item : items) {
    if (const Branch& branch = branches[item.branch]; branch.is_replaced)
      widen(*item.pattern, depth, branch.name_size, any_part);
  }
  return has_replaced;
}

bool have_one_text(std::span<const PlacedPattern> items) {
  return std::all_of(items.begin(), items.end(),
                     [&](const PlacedPattern& item) { return item.pattern->text == items.front().pattern->text; });
}

// The items share their first `depth` bytes.
void fold_names(std::span<PlacedPattern> items, const Splitter& splitter, std::size_t depth) {
  if (have_one_text(items)) return;
  std::vector<Branch> branches = branches_of(items, splitter, depth);
  if (replace_rare_names(items, branches, depth)) {
    if (have_one_text(items)) return;
    branches = branches_of(items, splitter, depth);
  }
  order_by_branch(items, branches);
  for (const Branch& branch : branches) {
    if (branch.whole.size() > branch.name_size)
      fold_names(items.first(branch.items), splitter, depth + branch.whole.size());
    items = items.subspan(branch.items);
  }
}

void fold_names(std::vector<Pattern>& patterns, const KeySyntax& syntax) {
  struct Family {
    Splitter splitter;
    std::vector<PlacedPattern> items;
  };
  std::vector<Family> families;
  for (Pattern& pattern : patterns) {
    const Splitter splitter = syntax.splitter_for(pattern.text);
    auto family = std::find_if(families.begin(), families.end(),
                               [&](const Family& known) { return known.splitter.family() == splitter.family(); });
    if (family == families.end()) family = families.insert(family, {splitter});
    family->items.push_back({&pattern});
  }
  for (Family& family : families) fold_names(family.items, family.splitter, 0);
}

void join_and_rank(std::vector<Pattern>& patterns) {
  std::unordered_map<std::string_view, PatternCount> sums;
  auto latest = sums.end();
  for (const auto& [text, count] : patterns) {
    if (latest == sums.end() || latest->first != text)
      latest = sums.try_emplace(text, PatternCount{.has_gap = true}).first;
    latest->second += count;
    latest->second.has_gap &= count.has_gap;
  }
  std::vector<Pattern> joined;
  joined.reserve(sums.size());
  for (const auto& [text, count] : sums) joined.push_back({std::string(text), count});
  patterns.assign(std::make_move_iterator(joined.begin()), std::make_move_iterator(joined.end()));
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

Schema& PatternCount::own_schema() {
  if (schema.use_count() != 1) schema = schema ? std::make_shared<Schema>(*schema) : std::make_shared<Schema>();
  return *schema;
}

PatternCount& PatternCount::operator+=(const PatternCount& more) {
  if (!schema) {
    schema = more.schema;
  } else if (more.schema) {
    own_schema() += *more.schema;
  }
  tally += more.tally;
  is_folded |= more.is_folded;
  is_approximate |= more.is_approximate;
  is_respelled |= more.is_respelled;
  return *this;
}

void fold_patterns(std::vector<Pattern>& patterns, const KeySyntax& syntax, std::size_t maximum) {
  gather_stray_tokens(patterns);
  fold_names(patterns, syntax);
  join_and_rank(patterns);
  // Few names in each place can still combine in very many ways. The smaller patterns then lose their ends.
  for (const std::size_t parts_kept : {3U, 2U, 1U, 0U}) {
    if (patterns.size() <= maximum) return;
    for (Pattern& pattern : std::span(patterns).subspan(maximum / 2)) cut_short(pattern, syntax, parts_kept);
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
