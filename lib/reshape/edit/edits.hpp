// What a job changes in the keys that have passed its filters.
#pragma once

#include <memory>

#include <rdbkit/options.hpp>

#include "lib/reshape/mask/clear_words.hpp"
#include "lib/reshape/mask/unknown_values.hpp"

namespace rdbkit {

inline bool masks(const EditOptions& options) { return options.mask || !options.mask_only.empty(); }

struct Edits {
  // Whether two keys may then have one name.
  bool moves_keys() const { return !options.rename_prefix.empty() || !options.map_db.empty(); }
  std::uint64_t new_db_of(std::uint64_t db) const {
    return options.map_db.contains(db) ? options.map_db.at(db) : db;
  }
  bool changes_expiries() const {
    return options.strip_expiry || options.shift_expiry_ms || options.shift_expiry_by_age;
  }
  bool changes_nothing() const {
    return !moves_keys() && !changes_expiries() && !options.max_elements && !masks(options);
  }

  EditOptions options;
  // Unlike the filter, this goes by the expiries as they have been edited.
  std::optional<UnixMs> drops_expired_at;
  bool postpones_expiries = false;  // See postponed_expiry.hpp.
  std::string mask_seed;
  std::shared_ptr<ClearWords> clear_words = std::make_shared<ClearWords>();
  std::shared_ptr<UnknownValues> unknown_values = std::make_shared<UnknownValues>();
};

}  // namespace rdbkit
