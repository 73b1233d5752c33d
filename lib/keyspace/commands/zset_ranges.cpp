// Ranges of a sorted set. Whether given by rank, by score or by member, each is first turned into a run of ranks.
#include <cmath>

#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

enum class By { rank, score, lex };
enum class RangeEnd { low, high };

// True of the members that lie before a bound.
using IsBefore = std::function<bool(Element, double)>;

// 5, or (5 to leave 5 itself out.
IsBefore score_bound(std::string_view text, RangeEnd side) {
  const bool is_open = text.starts_with('(');
  text = up_to_nul(text.substr(is_open ? 1 : 0));
  const double bound = text.empty() ? 0 : parse_double(text).value_or(NAN);
  if (std::isnan(bound)) refuse("min or max is not a float");
  const bool ties_are_before = is_open == (side == RangeEnd::low);
  return [=](Element /*member*/, double score) { return score < bound || (score == bound && ties_are_before); };
}

// [a, or (a to leave it out, or - and + for the ends.
IsBefore lex_bound(std::string_view text, RangeEnd side) {
  const std::string_view sign = up_to_nul(text);
  if (sign == "-" || sign == "+") return [=](Element /*member*/, double /*score*/) { return sign == "+"; };
  if (!text.starts_with('[') && !text.starts_with('(')) refuse("min or max not valid string range item");
  const bool ties_are_before = text.starts_with('(') == (side == RangeEnd::low);
  return [=](Element member, double /*score*/) {
    return compare_text(member, text.substr(1)) < (ties_are_before ? 1 : 0);
  };
}

// The two words after `key` are the bounds, in the direction of the walk.
Range ranks_of(Call& call, std::size_t key, By by, bool reversed = false) {
  if (by == By::rank) {
    const std::int64_t start = call.integer_at(key + 1);
    const std::int64_t stop = call.integer_at(key + 2);
    const std::size_t size = call.size_of<ZsetObject>(key);
    const Range range = Range::between(start, stop, size);
    return reversed ? Range{size - range.first - range.count, range.count} : range;
  }
  const auto bound = by == By::score ? score_bound : lex_bound;
  const IsBefore is_below = bound(call[key + (reversed ? 2 : 1)], RangeEnd::low);
  const IsBefore is_not_above = bound(call[key + (reversed ? 1 : 2)], RangeEnd::high);
  const auto* zset = call.find<ZsetObject>(key);
  if (zset == nullptr) return {};
  const std::size_t first = zset->count_while(is_below);
  return {first, std::max(first, zset->count_while(is_not_above)) - first};
}

void for_each_in(Call& call, std::size_t key, Range range, const std::function<void(Element, double)>& visit) {
  if (range.count > 0) call.find<ZsetObject>(key)->for_each(range.first, range.count, visit);
}

// ZRANGE has options for what the older commands have in their names.
struct RangeQuery {
  RangeQuery(const Call& call, std::optional<By> fixed_by)
      : stores(call.name() == "zrangestore"),
        key(stores ? 2 : 1),
        by(fixed_by),
        reversed(call.name().starts_with("zrev")) {
    for (std::size_t index = key + 3; index < call.size(); ++index) {
      if (!stores && call.is(index, "withscores")) {
        with_scores = true;
      } else if (call.is(index, "limit", 2)) {
        offset = call.integer_at(++index);
        limit = call.integer_at(++index);
      } else if (!fixed_by && !reversed && call.is(index, "rev")) {
        reversed = true;
      } else if (!by && (call.is(index, "byscore") || call.is(index, "bylex"))) {
        by = call.is(index, "byscore") ? By::score : By::lex;
      } else {
        refuse_syntax();
      }
    }
    if (limit != -1 && by.value_or(By::rank) == By::rank) {
      refuse("syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
    }
    if (with_scores && by == By::lex) refuse("syntax error, WITHSCORES not supported in combination with BYLEX");
  }

  Range ranks(Call& call) const {
    const Range all = ranks_of(call, key, by.value_or(By::rank), reversed);
    if (by.value_or(By::rank) == By::rank) return all;
    // As unsigned numbers, a negative offset passes over everything and a negative limit is none.
    const std::size_t skipped = std::min(static_cast<std::size_t>(offset), all.count);
    const std::size_t count = std::min(static_cast<std::size_t>(limit), all.count - skipped);
    return {all.first + (reversed ? all.count - skipped - count : skipped), count};
  }

  bool stores;
  std::size_t key;
  std::optional<By> by;
  bool reversed;
  bool with_scores = false;
  std::int64_t offset = 0;
  std::int64_t limit = -1;
};

Reply answer(Call& call, const RangeQuery& query) {
  std::vector<Reply> items;
  for_each_in(call, query.key, query.ranks(call), [&](Element member, double score) {
    if (query.with_scores && query.reversed) items.push_back(call.score(score));
    items.push_back(bulk(member));
    if (query.with_scores && !query.reversed) items.push_back(call.score(score));
  });
  if (query.reversed) std::reverse(items.begin(), items.end());
  return array(std::move(items));
}

Reply zrange(Call& call) { return answer(call, RangeQuery(call, std::nullopt)); }

template <By Fixed>
Reply zrange_by(Call& call) {
  return answer(call, RangeQuery(call, Fixed));
}

Reply zrangestore(Call& call) {
  const Range range = RangeQuery(call, std::nullopt).ranks(call);
  ZsetObject result(call.store.rules());
  for_each_in(call, 2, range, [&](Element member, double score) { result.set(member.to_string(), score); });
  call.put(1, std::move(result));
  return integer(range.count);
}

template <By Fixed>
Reply count_range(Call& call) {
  return integer(ranks_of(call, 1, Fixed).count);
}

template <By Fixed>
Reply remove_range(Call& call) {
  std::vector<std::string> members;
  for_each_in(call, 1, ranks_of(call, 1, Fixed),
              [&](Element member, double /*score*/) { members.push_back(member.to_string()); });
  for (const std::string& member : members) call.edit<ZsetObject>(1)->erase(member);
  return integer(members.size());
}

}  // namespace

std::vector<CommandSpec> zset_range_commands() {
  return {
      {"zrange", -4, Keys::first, Effect::nothing, zrange},
      {"zrevrange", -4, Keys::first, Effect::nothing, zrange_by<By::rank>},
      {"zrangebyscore", -4, Keys::first, Effect::nothing, zrange_by<By::score>},
      {"zrevrangebyscore", -4, Keys::first, Effect::nothing, zrange_by<By::score>},
      {"zrangebylex", -4, Keys::first, Effect::nothing, zrange_by<By::lex>},
      {"zrevrangebylex", -4, Keys::first, Effect::nothing, zrange_by<By::lex>},
      {"zrangestore", -5, Keys::first_two, Effect::its_keys, zrangestore},
      {"zcount", 4, Keys::first, Effect::nothing, count_range<By::score>},
      {"zlexcount", 4, Keys::first, Effect::nothing, count_range<By::lex>},
      {"zremrangebyrank", 4, Keys::first, Effect::its_keys, remove_range<By::rank>},
      {"zremrangebyscore", 4, Keys::first, Effect::its_keys, remove_range<By::score>},
      {"zremrangebylex", 4, Keys::first, Effect::its_keys, remove_range<By::lex>},
  };
}

}  // namespace rdbkit
