#pragma once

#include <rdbkit/object.hpp>

#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

struct detail::Rules {
  const Release& release;
  Settings settings;
  // While a value is loaded, a score of -0 stays so, though a packed sorted set would make it 0.
  bool is_loading = false;
  bool is_replaying = false;  // An AOF. One thread alone has the values then.

  // Whether there are small listpack sets and lists, and commands go by their number of arguments: Redis 7.2.
  bool packs_sets_and_lists() const { return release.has(Layout::set_listpack); }
  PackedList new_packed() const {
    if (release.has(Layout::hash_listpack)) return Listpack(release.backlen);
    return Ziplist();
  }
};

constexpr bool is_within(std::size_t amount, std::int64_t threshold) {
  return amount <= static_cast<std::uint64_t>(threshold);
}

// Whatever the thresholds, servers keep a packed value under 1 GiB.
inline bool can_grow(const PackedList& list, std::size_t bytes) { return list.bytes().size() + bytes <= gib; }

// Erases a field or a member, and the value or score after it. False if there is none.
inline bool erase_packed(PackedList& pairs, std::string_view name) {
  const auto entry = pairs.find(name, 2);
  if (entry == pairs.end()) return false;
  pairs.erase(entry, 2);
  return true;
}

inline ObjectEncoding encoding_of(const PackedList& list) {
  return list.is_listpack() ? ObjectEncoding::listpack : ObjectEncoding::ziplist;
}

}  // namespace rdbkit
