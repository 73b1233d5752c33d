#include "lib/analysis/stats/pattern_changes.hpp"

#include <numeric>

#include "lib/analysis/stats/respelling.hpp"
#include "lib/analysis/stats/stray_tokens.hpp"

namespace rdbkit {
namespace {

enum ReportSide : std::uint8_t { older_side, newer_side };
constexpr std::array both_sides = {older_side, newer_side};

ReportSide opposite(ReportSide side) { return side == older_side ? newer_side : older_side; }

// A pattern that one of the reports lists, or both.
struct ComparedPattern {
  std::string_view text;
  std::vector<Splitter::Segment> parts;
  std::array<const Pattern*, 2> listed{};  // By side.
  // The other patterns under which some of its keys may be counted, and the most memory that those keys can have.
  std::vector<std::size_t> hosts;
  std::uint64_t hidden_bytes = 0;
  bool is_absorbed = false;  // In the row of another, which has a better claim to name it.

  Tally tally(ReportSide side) const { return listed[side] != nullptr ? listed[side]->count.tally : Tally(); }
  Growth::Row change() const { return {.before = tally(older_side), .now = tally(newer_side)}; }
  bool is_folded(ReportSide side) const { return listed[side] != nullptr && listed[side]->count.is_folded; }
  bool is_exact(ReportSide side) const { return listed[side] != nullptr && !listed[side]->count.is_approximate; }
  bool is_cut_short() const { return !parts.empty() && parts.back().whole == any_rest; }
};

// Whether one key can fit both, if each is folded: user:*:cart and user:ann:**.
bool have_keys_in_common(std::span<const Splitter::Segment> left, std::span<const Splitter::Segment> right) {
  const auto are_alike = [](const Splitter::Segment& one, const Splitter::Segment& other) {
    const bool has_same_separator = one.whole.substr(one.name.size()) == other.whole.substr(other.name.size());
    return has_same_separator && (one.name == other.name || one.name == any_part || other.name == any_part);
  };
  for (; !left.empty() && !right.empty(); left = left.subspan(1), right = right.subspan(1)) {
    if (left[0].whole == any_rest || right[0].whole == any_rest) return true;
    if (!are_alike(left[0], right[0])) return false;
  }
  return left.empty() && right.empty();
}

std::uint64_t size_of_change(std::int64_t change) { return static_cast<std::uint64_t>(std::abs(change)); }

// How much of what one row has gained in a figure the other has lost.
std::uint64_t opposed_change(const Growth::Row& gainer, const Growth::Row& loser, std::uint64_t Tally::*figure) {
  if (gainer.now.*figure <= gainer.before.*figure || loser.now.*figure >= loser.before.*figure) return 0;
  return std::min(gainer.now.*figure - gainer.before.*figure, loser.before.*figure - loser.now.*figure);
}

// Keys that have only moved from one row to the other are a gain here and a loss there. This takes both back, unless
// they are too large for that.
void cancel_move(Growth::Row& gainer, Growth::Row& loser, std::uint64_t max_bytes) {
  if (opposed_change(gainer, loser, &Tally::memory_bytes) > max_bytes) return;
  for (const auto figure : {&Tally::keys, &Tally::memory_bytes}) {
    const std::uint64_t moved = opposed_change(gainer, loser, figure);
    gainer.before.*figure += moved;
    loser.before.*figure -= moved;
  }
}

class PatternComparison {
 public:
  PatternComparison(const Stats& older, const Stats& newer)
      : reports_{&older, &newer}, syntax_(newer.method.syntax) {
    std::map<std::string_view, ComparedPattern> by_text;
    for (const ReportSide side : both_sides) {
      const Stats& report = *reports_[side];
      const bool needs_respelling = report.spelling < reports_[opposite(side)]->spelling;
      listed_[side] = needs_respelling ? respelled(report.patterns, syntax_) : report.patterns;
      for (const Pattern& pattern : listed_[side]) by_text[pattern.text].listed[side] = &pattern;
    }
    for (auto& [text, pattern] : by_text) {
      pattern.text = text;
      pattern.parts = syntax_.splitter_for(text).parts(text);
      patterns_.push_back(std::move(pattern));
    }
    leaders_.resize(patterns_.size());
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  std::vector<Growth::Row> rows() {
    for (std::size_t index = 0; index < patterns_.size(); ++index) {
      for (const ReportSide side : both_sides) {
        find_hosts(patterns_[index], side);
        join_respelled(index, side);
      }
      if (stands_apart(patterns_[index])) continue;
      for (const std::size_t host : patterns_[index].hosts) absorb(index, host);
    }

    std::map<std::size_t, Growth::Row> by_leader = summed_groups();
    settle_with_hosts(by_leader);
    return by_name(by_leader);
  }

 private:
  // The first release knew fewer kinds of identifier, so a * of today may stand for any of its names.
  bool stands_for_names(const ComparedPattern& wide, ReportSide side) const {
    return wide.is_folded(side) ||
           (reports_[opposite(side)]->is_from_first_model && !reports_[side]->is_from_first_model);
  }

  // Whether the report of this side may count keys of the pattern under the host.
  bool may_hold(const ComparedPattern& host, const ComparedPattern& pattern, ReportSide side) const {
    if (&host == &pattern || host.listed[side] == nullptr) return false;
    if (pattern.is_exact(side)) {
      // A name that is not rare has stayed out of it, and may then have been cut short.
      return pattern.is_folded(side) && host.is_folded(side) && host.is_cut_short() &&
             covers(host.parts, pattern.parts);
    }
    if (stands_for_names(host, side) && covers(host.parts, pattern.parts)) return true;
    if (pattern.listed[side] != nullptr) return false;
    if (may_be_stray_of(*host.listed[side], *pattern.listed[opposite(side)])) return true;
    return host.is_folded(side) && pattern.is_folded(opposite(side)) && !covers(pattern.parts, host.parts) &&
           have_keys_in_common(host.parts, pattern.parts);
  }

  void find_hosts(ComparedPattern& pattern, ReportSide side) const {
    std::vector<std::size_t> found;
    for (std::size_t index = 0; index < patterns_.size(); ++index) {
      if (may_hold(patterns_[index], pattern, side)) found.push_back(index);
    }
    std::uint64_t hosted_bytes = 0;
    bool is_hidden_in_pieces = false;
    for (const std::size_t index : found) {
      const ComparedPattern& host = patterns_[index];
      // Names are folded into the narrowest pattern that fits.
      const auto comes_first = [&](std::size_t other_index) {
        const ComparedPattern& other = patterns_[other_index];
        return other_index != index && other.is_exact(side) && !other.is_cut_short() &&
               covers(host.parts, other.parts) && covers(other.parts, pattern.parts);
      };
      if (!host.is_cut_short() && std::ranges::any_of(found, comes_first)) continue;
      pattern.hosts.push_back(index);
      hosted_bytes += host.tally(side).memory_bytes;
      // What one side has folded may be many small patterns on the other, with no limit to their sum.
      is_hidden_in_pieces |=
          pattern.is_folded(opposite(side)) && (host.is_cut_short() || !covers(host.parts, pattern.parts));
    }
    if (!is_hidden_in_pieces) hosted_bytes = std::min(hosted_bytes, largest_unlisted(side));
    pattern.hidden_bytes = std::max(pattern.hidden_bytes, hosted_bytes);
  }

  // A name keeps its row from a 200th of the memory on, and the 500 largest patterns are never cut short. The margin
  // is for a file that was folded several times.
  std::uint64_t largest_unlisted(ReportSide side) const {
    const std::uint64_t share = reports_[opposite(side)]->is_from_first_model ? 20 : 100;
    return reports_[side]->of_keys().memory_bytes / share;
  }

  // Its change is more than hidden keys can explain, or no key seems to have moved. One that was cut short has
  // only leftovers, which differ from report to report.
  static bool stands_apart(const ComparedPattern& pattern) {
    if (pattern.is_cut_short()) return false;
    const Growth::Row change = pattern.change();
    return change.keys() == 0 || size_of_change(change.memory_bytes()) > pattern.hidden_bytes;
  }

  // With each pattern that may have gained, by its spelling alone, the keys that this one has lost.
  void join_respelled(std::size_t index, ReportSide side) {
    const ComparedPattern& pattern = patterns_[index];
    const ReportSide other_side = opposite(side);
    if (pattern.listed[side] == nullptr || !pattern.listed[side]->count.is_respelled) return;
    if (pattern.tally(side).keys <= pattern.tally(other_side).keys || pattern.is_folded(other_side)) return;
    for (std::size_t other = 0; other < patterns_.size(); ++other) {
      const ComparedPattern& current = patterns_[other];
      if (current.tally(other_side).keys <= current.tally(side).keys) continue;
      const bool is_new_spelling = current.listed[side] == nullptr || current.listed[side]->count.is_respelled;
      const bool may_be_split = is_new_spelling && pattern.is_folded(side);
      if (may_be_spelled_as(pattern.text, current.text, syntax_) ||
          (may_be_split && may_have_split_into(pattern.text, current.text, syntax_))) {
        absorb(index, other);
      }
    }
  }

  std::size_t leader_of(std::size_t index) {
    while (leaders_[index] != index) index = leaders_[index] = leaders_[leaders_[index]];
    return index;
  }

  void absorb(std::size_t index, std::size_t into) {
    patterns_[index].is_absorbed = true;
    const std::size_t leader = leader_of(into);
    leaders_[leader_of(index)] = leader;
  }

  std::map<std::size_t, Growth::Row> summed_groups() {
    std::map<std::size_t, std::vector<const ComparedPattern*>> groups;
    for (std::size_t index = 0; index < patterns_.size(); ++index)
      groups[leader_of(index)].push_back(&patterns_[index]);
    std::map<std::size_t, Growth::Row> rows;
    for (const auto& [leader, members] : groups) {
      Growth::Row& row = rows[leader];
      row.name = name_of_group(members);
      for (const ComparedPattern* member : members) row += member->change();
      row.is_joined = members.size() > 1;
    }
    return rows;
  }

  static std::string name_of_group(std::vector<const ComparedPattern*> members) {
    if (!std::ranges::all_of(members, &ComparedPattern::is_absorbed))
      std::erase_if(members, [](const ComparedPattern* member) { return member->is_absorbed; });
    for (const ComparedPattern* wide : members) {
      const auto is_covered = [&](const ComparedPattern* member) { return covers(wide->parts, member->parts); };
      if (std::ranges::all_of(members, is_covered)) return std::string(wide->text);
    }
    std::string common;
    for (const Splitter::Segment& part : members.front()->parts) {
      const std::string longer = common + std::string(part.whole);
      const auto has_it = [&](const ComparedPattern* member) { return member->text.starts_with(longer); };
      if (part.whole == part.name || !std::ranges::all_of(members, has_it)) break;
      common = longer;
    }
    return common.append(any_rest);
  }

  // A pattern that has kept a row of its own may still have a few keys in its hosts' rows. If those have not changed,
  // it has none.
  void settle_with_hosts(std::map<std::size_t, Growth::Row>& rows) {
    std::map<std::size_t, std::uint64_t> hidden_by_row;
    for (std::size_t index = 0; index < patterns_.size(); ++index) {
      for (const std::size_t host : rows_of_hosts(index)) hidden_by_row[host] += patterns_[index].hidden_bytes;
    }
    for (std::size_t index = 0; index < patterns_.size(); ++index) {
      Growth::Row& own = rows[leader_of(index)];
      for (const std::size_t host : rows_of_hosts(index)) {
        Growth::Row& wider = rows[host];
        if (own.keys() == 0 || !wider.has_changed()) continue;
        own.is_approximate = wider.is_approximate = true;
        cancel_move(own, wider, hidden_by_row[host]);
        cancel_move(wider, own, hidden_by_row[host]);
      }
    }
  }

  // By their leaders, and without the pattern's own.
  std::set<std::size_t> rows_of_hosts(std::size_t index) {
    std::set<std::size_t> leaders;
    for (const std::size_t host : patterns_[index].hosts) leaders.insert(leader_of(host));
    leaders.erase(leader_of(index));
    return leaders;
  }

  // The name that was made for a group may be that of another.
  static std::vector<Growth::Row> by_name(const std::map<std::size_t, Growth::Row>& groups) {
    std::map<std::string_view, Growth::Row> named;
    for (const auto& [leader, row] : groups) {
      const auto [place, is_new] = named.try_emplace(row.name, row);
      if (!is_new) place->second += row;
    }
    std::vector<Growth::Row> rows;
    rows.reserve(named.size());
    for (const auto& [name, row] : named) rows.push_back(row);
    return rows;
  }

  std::array<const Stats*, 2> reports_;  // By side.
  const KeySyntax& syntax_;
  std::array<std::vector<Pattern>, 2> listed_;  // By side, and in one spelling.
  std::vector<ComparedPattern> patterns_;
  std::vector<std::size_t> leaders_;  // For each pattern, one of its group that is nearer to the group's leader.
};

}  // namespace

std::vector<Growth::Row> compare_patterns(const Stats& older, const Stats& newer) {
  return PatternComparison(older, newer).rows();
}

}  // namespace rdbkit
