#pragma once

#include <optional>
#include <string>
#include <vector>

#include <rdbkit/record.hpp>

namespace rdbkit {

// The patterns of KEYS: * ? [abc] [^abc] [a-z], and a backslash before any byte. Time is at most quadratic.
bool matches_glob(std::string_view pattern, std::string_view text);

// Which records a job keeps. A key must pass each list that is not empty, by matching any entry of it.
struct Filter {
  std::vector<std::uint64_t> dbs;
  std::vector<Type> types;
  std::vector<std::string> key_globs;
  std::vector<std::string> excluded_key_globs;
  std::vector<SlotRange> slots;
  std::vector<std::string> dropped_modules;  // Their values, and their aux data too.
  bool drop_expired = false;
  UnixMs now = 0;
  // Bytes of server memory. Only the value can tell, so keeps() leaves this to analysis/memory/size_filter.hpp.
  std::uint64_t min_size = 0;

  bool keeps_everything() const;
  bool keeps(const Record& record) const;
};

}  // namespace rdbkit
