#include "snapshot/records/filter.hpp"

#include <algorithm>

#include "snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

// Matches the class that starts after a "[" at `at`, and moves `at` past it. An open class ends with the pattern.
bool matches_class(std::string_view pattern, std::size_t& at, char byte) {
  const bool negated = at < pattern.size() && pattern[at] == '^';
  if (negated) ++at;
  bool found = false;
  for (; at < pattern.size() && pattern[at] != ']'; ++at) {
    if (pattern[at] == '\\' && at + 1 < pattern.size()) {
      found |= pattern[++at] == byte;
    } else if (at + 2 < pattern.size() && pattern[at + 1] == '-') {
      const auto [low, high] =
          std::minmax({static_cast<signed char>(pattern[at]), static_cast<signed char>(pattern[at + 2])});
      found |= static_cast<signed char>(byte) >= low && static_cast<signed char>(byte) <= high;
      at += 2;
    } else {
      found |= pattern[at] == byte;
    }
  }
  at = std::min(at + 1, pattern.size());
  return found != negated;
}

// Matches one byte against the piece of the pattern at `at`, which is not a star, and moves `at` past it.
bool matches_byte(std::string_view pattern, std::size_t& at, char byte) {
  const char piece = pattern[at++];
  if (piece == '[') return matches_class(pattern, at, byte);
  if (piece == '\\' && at < pattern.size()) return pattern[at++] == byte;
  return piece == '?' || piece == byte;
}

template <typename List, typename Value>
bool contains(const List& list, const Value& value) {
  return std::find(list.begin(), list.end(), value) != list.end();
}

bool is_in_any(const std::vector<SlotRange>& ranges, unsigned slot) {
  return std::any_of(ranges.begin(), ranges.end(),
                     [&](const SlotRange& range) { return slot >= range.first && slot <= range.last; });
}

bool matches_any(const std::vector<std::string>& globs, std::string_view key) {
  return std::any_of(globs.begin(), globs.end(), [&](const std::string& glob) { return matches_glob(glob, key); });
}

}  // namespace

bool matches_glob(std::string_view pattern, std::string_view text) {
  // Only the latest star is ever given more text: what an earlier one could take instead, this one can too.
  std::size_t after_star = 0;
  std::size_t star_end = 0;
  std::size_t at = 0;
  for (std::size_t position = 0; position < text.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      after_star = ++at;
      star_end = position;
      if (at == pattern.size()) return true;
    } else if (at < pattern.size() && matches_byte(pattern, at, text[position])) {
      ++position;
    } else if (after_star != 0) {
      at = after_star;
      position = ++star_end;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

bool Filter::keeps_everything() const {
  return dbs.empty() && types.empty() && key_globs.empty() && excluded_key_globs.empty() && slots.empty() &&
         dropped_modules.empty() && !drop_expired && min_size == 0;
}

bool Filter::keeps(const Record& record) const {
  if (!record.module.empty() && contains(dropped_modules, record.module)) return false;
  if (record.kind != RecordKind::key) return true;
  if (!slots.empty() && !is_in_any(slots, slot_of(record.name))) return false;
  if (!dbs.empty() && !contains(dbs, record.db)) return false;
  if (!types.empty() && !contains(types, record.type)) return false;
  if (drop_expired && record.expires_at_ms && *record.expires_at_ms < now) return false;
  return (key_globs.empty() || matches_any(key_globs, record.name)) &&
         !matches_any(excluded_key_globs, record.name);
}

}  // namespace rdbkit
