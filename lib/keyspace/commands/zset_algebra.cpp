// ZUNION, ZINTER, ZDIFF and their relatives.
#include <algorithm>
#include <cmath>

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

// A sorted set, a plain set whose members all score 1, or nothing.
struct Operand {
  std::size_t size() const { return zset != nullptr ? zset->size() : set != nullptr ? set->size() : 0; }
  std::optional<double> score(std::string_view member) const {
    if (zset != nullptr) return zset->score(member);
    return set != nullptr && set->contains(member) ? std::optional(1.0) : std::nullopt;
  }
  void for_each(const std::function<void(const std::string&, double)>& visit) const {
    if (zset != nullptr)
      zset->for_each(0, SIZE_MAX, [&](Element member, double its) { visit(member.to_string(), its); });
    if (set != nullptr) set->for_each(0, SIZE_MAX, [&](Element member) { visit(member.to_string(), 1); });
  }

  const ZsetObject* zset = nullptr;
  const SetObject* set = nullptr;
  double weight = 1;
};

// Infinities of opposite signs, or one times zero, make 0.
double zero_if_nan(double score) { return std::isnan(score) ? 0 : score; }

using Aggregate = double (*)(double, double);
double sum_of(double so_far, double next) { return zero_if_nan(so_far + next); }
double least_of(double so_far, double next) { return next < so_far ? next : so_far; }
double greatest_of(double so_far, double next) { return next > so_far ? next : so_far; }

struct Query {
  explicit Query(Call& call) : stores(call.name().ends_with("store")), counts(call.name().ends_with("card")) {
    const bool weighs = !counts && !call.name().starts_with("zdiff");
    for (std::size_t index = read_operands(call); index < call.size(); ++index) {
      if (weighs && call.is(index, "weights", operands.size())) {
        for (Operand& operand : operands) operand.weight = to_double(call[++index], "weight value is not a float");
      } else if (weighs && call.is(index, "aggregate", 1)) {
        ++index;
        aggregate = call.is(index, "min") ? least_of : call.is(index, "max") ? greatest_of : sum_of;
        ignores_scores = call.is(index, "count");
        if (aggregate == sum_of && !call.is(index, "sum") && !ignores_scores) refuse_syntax();
      } else if (!stores && !counts && call.is(index, "withscores")) {
        with_scores = true;
      } else if (counts && call.is(index, "limit", 1)) {
        limit = call.count_at(++index, 0, "LIMIT can't be negative");
      } else {
        refuse_syntax();
      }
    }
    // The order of a sum shows in its last digit, so it is the server's: from the smallest set up.
    if (call.name().starts_with("zdiff")) return;
    std::ranges::stable_sort(operands, {}, &Operand::size);
  }

  double weighted(const Operand& operand, double score) const {
    return (ignores_scores ? 1 : score) * operand.weight;
  }

  // Returns the index of the word after them.
  std::size_t read_operands(Call& call) {
    const std::size_t first = stores ? 3 : 2;
    if (call.integer_at(first - 1) < 1)
      refuse(fmt::format("at least 1 input key is needed for '{}' command", call.name()));
    const std::size_t end = first + call.count_at(first - 1);
    if (end > call.size()) refuse_syntax();
    for (std::size_t key = first; key < end; ++key) {
      const KeyEntry* entry = call.entry(key);
      const bool is_plain = entry != nullptr && entry->current_type() == Type::set;
      operands.push_back(is_plain ? Operand{.set = call.find<SetObject>(key)}
                                  : Operand{call.find<ZsetObject>(key)});
    }
    return end;
  }

  bool stores;
  bool counts;
  std::vector<Operand> operands;
  Aggregate aggregate = sum_of;
  bool ignores_scores = false;  // Each counts as 1, so that the weights are added up.
  bool with_scores = false;
  std::size_t limit = 0;
};

void unite(const Query& query, SortedSet& result) {
  for (const Operand& operand : query.operands) {
    operand.for_each([&](const std::string& member, double score) {
      const double weighted = zero_if_nan(query.weighted(operand, score));
      const Skiplist::Node* so_far = result.find(member);
      result.set(member, so_far == nullptr ? weighted : query.aggregate(so_far->score(), weighted));
    });
  }
}

void intersect(const Query& query, SortedSet& result) {
  query.operands[0].for_each([&](const std::string& member, double score) {
    double so_far = zero_if_nan(query.weighted(query.operands[0], score));
    for (const Operand& other : std::span(query.operands).subspan(1)) {
      const std::optional<double> next = other.score(member);
      if (!next) return;
      so_far = query.aggregate(so_far, query.weighted(other, *next));
    }
    result.set(member, so_far);
  });
}

void subtract(const Query& query, SortedSet& result) {
  query.operands[0].for_each([&](const std::string& member, double score) {
    const auto has_member = [&](const Operand& other) { return other.score(member).has_value(); };
    if (std::none_of(query.operands.begin() + 1, query.operands.end(), has_member)) result.set(member, score);
  });
}

template <void (*Combine)(const Query&, SortedSet&)>
Reply combine_zsets(Call& call) {
  const Query query(call);
  SortedSet result;
  Combine(query, result);
  if (query.counts) return integer(query.limit == 0 ? result.size() : std::min(query.limit, result.size()));
  if (query.stores) {
    call.put(1, ZsetObject(call.store.rules(), std::move(result)));
    return integer(call.size_of<ZsetObject>(1));
  }
  std::vector<Reply> items;
  for (const Skiplist::Node* node = result.order().front(); node != nullptr; node = node->next()) {
    items.push_back(bulk(std::string_view(node->member())));
    if (query.with_scores) items.push_back(call.score(node->score()));
  }
  return array(std::move(items));
}

}  // namespace

std::vector<CommandSpec> zset_algebra_commands() {
  return {
      {"zunion", -3, Keys::counted, Effect::nothing, combine_zsets<unite>},
      {"zinter", -3, Keys::counted, Effect::nothing, combine_zsets<intersect>},
      {"zdiff", -3, Keys::counted, Effect::nothing, combine_zsets<subtract>},
      {"zunionstore", -4, Keys::first_and_counted, Effect::its_keys, combine_zsets<unite>},
      {"zinterstore", -4, Keys::first_and_counted, Effect::its_keys, combine_zsets<intersect>},
      {"zdiffstore", -4, Keys::first_and_counted, Effect::its_keys, combine_zsets<subtract>},
      {"zintercard", -3, Keys::counted, Effect::nothing, combine_zsets<intersect>},
  };
}

}  // namespace rdbkit
