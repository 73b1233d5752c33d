#include "lib/analysis/stats/top_keys.hpp"

#include <algorithm>
#include <tuple>

namespace rdbkit {

bool TopKeys::RankedKey::operator<(const RankedKey& other) const {
  const auto merit = [](const RankedKey& entry) { return std::tie(entry.score, entry.key.tally.memory_bytes); };
  const auto rest = [](const KeyFacts& facts) {
    return std::tie(facts.name, facts.db, facts.file, facts.name_size, facts.type, facts.encoding,
                    facts.tally.elements, facts.tally.file_bytes, facts.expires_at_ms, facts.idle_s,
                    facts.frequency);
  };
  return merit(*this) != merit(other) ? merit(*this) < merit(other) : rest(other.key) < rest(key);
}

void TopKeys::add(RankedKey entry) {
  entries_.insert(std::move(entry));
  trim();
}

void TopKeys::add(const TopKeys& other) {
  maximum_ = std::min(maximum_, other.maximum_);
  entries_.insert(other.entries_.begin(), other.entries_.end());
  trim();
}

void TopKeys::trim() {
  while (entries_.size() > maximum_) entries_.erase(entries_.begin());
}

std::vector<KeyFacts> TopKeys::best_first() const {
  std::vector<KeyFacts> keys;
  keys.reserve(entries_.size());
  for (const RankedKey& entry : entries_) keys.push_back(entry.key);
  std::reverse(keys.begin(), keys.end());
  return keys;
}

}  // namespace rdbkit
