// What some keys hold: their types, the formats of their values, and their fields.
#pragma once

#include <map>

#include <rdbkit/record.hpp>

#include "lib/analysis/schema/name_counts.hpp"

namespace rdbkit {

// What one key holds.
struct KeyShape {
  Type type = Type::string;
  NameList formats;
  NameList fields;
  bool is_like_row = false;           // It is a hash or one object, and its fields are all that it has.
  std::vector<std::string> problems;  // Why some of its values could not be decoded.
};

// The result depends on the order in which keys are added only where a list is partial.
struct Schema {
  void add(const KeyShape& key);
  Schema& operator+=(const Schema& more);
  // Keeps so many of the commonest fields, and of the commonest formats.
  void cut_to(std::size_t names);
  // Roughly.
  std::size_t memory_bytes() const { return formats.memory_bytes() + fields.memory_bytes(); }

  std::map<Type, std::uint64_t> types;
  NameCounts formats;  // Chains, such as zlib+pickle.
  NameCounts fields;
  std::uint64_t undecoded_keys = 0;  // They may have more formats and fields than were counted.
};

}  // namespace rdbkit
