// What a job changes in the keys that have passed its filters, in the order of the members.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <rdbkit/value.hpp>

#include "reshape/mask/clear_words.hpp"

namespace rdbkit {

struct Edits {
  // Whether two keys may then have one name.
  bool moves_keys() const { return !new_prefixes.empty() || !new_dbs.empty(); }
  bool changes_expiries() const { return strips_expiry || expiry_shift || shifts_by_age; }
  bool changes_nothing() const { return !moves_keys() && !changes_expiries() && !most_elements && !masks; }

  // By the old ones. A key is changed once, by the longest prefix that it has.
  std::map<std::string, std::string> new_prefixes;
  std::map<std::uint64_t, std::uint64_t> new_dbs;

  bool strips_expiry = false;
  std::optional<UnixMs> expiry_shift;
  bool shifts_by_age = false;
  // Unlike the filter, this goes by the expiries as they have been edited.
  std::optional<UnixMs> drops_expired_at;

  std::optional<std::uint64_t> most_elements;

  bool masks = false;
  std::string mask_seed;
  std::shared_ptr<ClearWords> clear_words = std::make_shared<ClearWords>();
};

}  // namespace rdbkit
