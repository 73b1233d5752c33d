// Sorted sets, member by member. Their ranges are in zset_ranges.cpp, and their unions in zset_algebra.cpp.
#include <cmath>

#include "lib/keyspace/commands/picking.hpp"
#include "lib/snapshot/encode/collection_encoder.hpp"

namespace rdbkit {
namespace {

std::optional<double> score_at(Call& call, std::size_t member) {
  const auto* zset = call.find<ZsetObject>(1);
  return zset == nullptr ? std::nullopt : zset->score(call[member]);
}

Reply score_or_null(const Call& call, std::optional<double> score) { return score ? call.score(*score) : Reply(); }

struct AddOptions {
  explicit AddOptions(const Call& call) : increments(call.name() == "zincrby") {
    const Call::Flags flags = {{"nx", &nx},          {"xx", &xx}, {"gt", &gt}, {"lt", &lt}, {"ch", &counts_changes},
                               {"incr", &increments}};
    while (call.take_flag(first_score, flags)) ++first_score;
    const std::size_t words = call.size() - first_score;
    if (words == 0 || words % 2 != 0) refuse_syntax();
    if (nx && xx) refuse("XX and NX options at the same time are not compatible");
    if ((nx && (gt || lt)) || (gt && lt)) refuse("GT, LT, and/or NX options at the same time are not compatible");
    if (increments && words > 2) refuse("INCR option supports a single increment-element pair");
  }

  // The score that the member is to get, if any.
  std::optional<double> new_score(std::optional<double> old, double given) const {
    if (old ? nx : xx) return std::nullopt;
    if (!old) return given;
    const double score = increments ? *old + given : given;
    if (std::isnan(score)) refuse("resulting score is not a number (NaN)");
    return (lt && score >= *old) || (gt && score <= *old) ? std::nullopt : std::optional(score);
  }

  bool nx = false;
  bool xx = false;
  bool gt = false;
  bool lt = false;
  bool counts_changes = false;
  bool increments;
  std::size_t first_score = 2;
};

Reply zadd(Call& call) {
  const AddOptions options(call);
  for (std::size_t index = options.first_score; index < call.size(); index += 2) to_double(call[index]);
  std::size_t counted = 0;
  std::optional<double> score;
  for (std::size_t index = options.first_score; index < call.size(); index += 2) {
    const std::optional<double> old = score_at(call, index + 1);
    score = options.new_score(old, to_double(call[index]));
    if (!score || score == old) continue;
    call.edit_or_make<ZsetObject>(1).set(call[index + 1], *score);
    counted += !old || options.counts_changes ? 1U : 0U;
  }
  return options.increments ? score_or_null(call, score) : integer(counted);
}

Reply zrem(Call& call) {
  std::size_t removed = 0;
  for (std::size_t member = 2; member < call.size(); ++member) {
    if (score_at(call, member) && call.edit<ZsetObject>(1)->erase(call[member])) ++removed;
  }
  return integer(removed);
}

Reply zcard(Call& call) { return integer(call.size_of<ZsetObject>(1)); }
Reply zscore(Call& call) { return score_or_null(call, score_at(call, 2)); }

Reply zmscore(Call& call) {
  std::vector<Reply> scores;
  for (std::size_t member = 2; member < call.size(); ++member)
    scores.push_back(score_or_null(call, score_at(call, member)));
  return array(std::move(scores));
}

// WITHSCORE came with Redis 7.2.
Reply zrank(Call& call) {
  if (call.size() > (call.release_has(Feature::rank_with_score) ? 4 : 3)) call.refuse_arity();
  if (call.size() == 4 && !call.is(3, "withscore")) refuse_syntax();
  const auto* zset = call.find<ZsetObject>(1);
  const std::optional<std::size_t> rank = zset == nullptr ? std::nullopt : zset->rank(call[2]);
  if (!rank) return {};
  Reply place = integer(call.name() == "zrevrank" ? zset->size() - 1 - *rank : *rank);
  return call.size() == 4 ? array({place, zscore(call)}) : place;
}

std::pair<Reply, Reply> member_at(Call& call, std::size_t key, std::size_t rank) {
  std::pair<Reply, Reply> found;
  call.find<ZsetObject>(key)->for_each(rank, 1, [&](Element member, double score) {
    found = {bulk(member), call.score(score)};
  });
  return found;
}

// Each member with its score, as an array of two.
std::vector<Reply> pop_from(Call& call, std::size_t key, bool highest, std::size_t count) {
  std::vector<Reply> pairs;
  for (std::size_t size = call.size_of<ZsetObject>(key); size > 0 && pairs.size() < count; --size) {
    const auto [member, score] = member_at(call, key, highest ? size - 1 : 0);
    call.edit<ZsetObject>(key)->erase(member.text);
    pairs.push_back(array({member, score}));
  }
  return pairs;
}

Reply zpop(Call& call) {
  if (call.size() > 3) refuse_syntax();
  std::vector<Reply> flat;
  for (const Reply& pair : pop_from(call, 1, call.name() == "zpopmax", call.size() == 3 ? call.count_at(2) : 1)) {
    flat.insert(flat.end(), pair.items.begin(), pair.items.end());
  }
  return array(std::move(flat));
}

Reply zmpop(Call& call) {
  const MultiPop pop(call, "min", "max");
  for (std::size_t key = 2; key < pop.keys_end; ++key) {
    if (call.size_of<ZsetObject>(key) > 0)
      return array({bulk(call[key]), array(pop_from(call, key, pop.from_back, pop.count))});
  }
  return {};
}

Reply zrandmember(Call& call) {
  const RandomPick pick(call, "withscores");
  return pick.reply(call.size_of<ZsetObject>(1), [&](std::size_t rank) { return member_at(call, 1, rank); });
}

Reply zscan(Call& call) {
  Scan scan(call, 2);
  std::vector<Reply> found;
  if (const auto* zset = call.find<ZsetObject>(1)) {
    scan.read_options(false);
    zset->for_each(0, SIZE_MAX, [&](Element member, double score) {
      if (!scan.wants(member)) return;
      DoubleText digits;  // Here alone a packed score is shown as it is stored.
      const bool is_packed = zset->encoding() != ObjectEncoding::skiplist;
      found.push_back(bulk(member));
      found.push_back(is_packed ? bulk(packed_score(score, call.store.rules()->release, digits))
                                : call.score(score));
    });
  }
  return Scan::reply(std::move(found));
}

}  // namespace

std::vector<CommandSpec> zset_commands() {
  return {
      {"zadd", -4, Keys::first, Effect::its_keys, zadd},
      {"zincrby", 4, Keys::first, Effect::its_keys, zadd},
      {"zrem", -3, Keys::first, Effect::its_keys, zrem},
      {"zcard", 2, Keys::first, Effect::nothing, zcard},
      {"zscore", 3, Keys::first, Effect::nothing, zscore},
      {"zmscore", -3, Keys::first, Effect::nothing, zmscore},
      {"zrank", -3, Keys::first, Effect::nothing, zrank},
      {"zrevrank", -3, Keys::first, Effect::nothing, zrank},
      {"zpopmin", -2, Keys::first, Effect::its_keys, zpop},
      {"zpopmax", -2, Keys::first, Effect::its_keys, zpop},
      {"zmpop", -4, Keys::counted, Effect::its_keys, zmpop},
      {"zrandmember", -2, Keys::first, Effect::nothing, zrandmember},
      {"zscan", -3, Keys::first, Effect::nothing, zscan},
  };
}

}  // namespace rdbkit
