#pragma once

#include <array>
#include <set>
#include <string>
#include <vector>

#include <rdbkit/record.hpp>

#include "lib/analysis/stats/tally.hpp"

namespace rdbkit {

struct KeyFacts {
  static constexpr std::size_t longest_name = 1024;

  std::string file;
  std::uint64_t db = 0;
  std::string name;  // No more than its first `longest_name` bytes.
  std::uint64_t name_size = 0;
  Type type = Type::string;
  Encoding encoding = Encoding::automatic;
  Tally tally;
  std::optional<UnixMs> expires_at_ms;
  std::optional<std::uint64_t> idle_s;
  std::optional<std::uint64_t> frequency;
};

enum class Ranking { memory, elements, frequency, idle };
inline constexpr std::array rankings = {Ranking::memory, Ranking::elements, Ranking::frequency, Ranking::idle};

inline std::string_view name_of(Ranking ranking) {
  constexpr auto names = std::to_array<std::string_view>({"memory", "elements", "frequency", "idle"});
  return names.at(static_cast<std::size_t>(ranking));
}

// A Key is a Record or KeyFacts. These are not one function with an optional result, whose copying stalls the CPU.
template <typename Key>
bool takes_part(Ranking ranking, const Key& key) {
  switch (ranking) {
    case Ranking::memory: return true;
    case Ranking::elements: return key.type != Type::string;
    case Ranking::frequency: return key.frequency.has_value();
    case Ranking::idle: return key.idle_s.has_value();
  }
  return false;
}

template <typename Key>
std::uint64_t score_of(Ranking ranking, const Key& key, const Tally& tally) {
  switch (ranking) {
    case Ranking::memory: return tally.memory_bytes;
    case Ranking::elements: return tally.elements;
    case Ranking::frequency: return key.frequency.value_or(0);
    case Ranking::idle: return key.idle_s.value_or(0);
  }
  return 0;
}

// The keys with the highest scores. Ties go to memory and then to the name, whatever the order of arrival.
class TopKeys {
 public:
  struct RankedKey {
    std::uint64_t score;
    KeyFacts key;

    bool operator<(const RankedKey& other) const;
  };

  explicit TopKeys(std::size_t maximum) : maximum_(maximum) {}

  // A quick look that spares most keys the gathering of their facts.
  bool may_take(std::uint64_t score, std::uint64_t memory_bytes, std::string_view name) const {
    if (entries_.size() < maximum_) return true;
    const auto& [last_score, last] = *entries_.begin();
    if (score != last_score) return score > last_score;
    if (memory_bytes != last.tally.memory_bytes) return memory_bytes > last.tally.memory_bytes;
    return name.substr(0, KeyFacts::longest_name) <= last.name;
  }
  void add(RankedKey entry);
  // The other list says nothing of the keys after its last, so this one can be no longer from now on.
  void add(const TopKeys& other);

  std::vector<KeyFacts> best_first() const;

 private:
  void trim();

  std::size_t maximum_;               // 1 or more.
  std::multiset<RankedKey> entries_;  // The worst first.
};

}  // namespace rdbkit
