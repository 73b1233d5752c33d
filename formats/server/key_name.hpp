#pragma once

#include <cstdint>
#include <string>
#include <tuple>

namespace rdbkit {

struct KeyName {
  friend bool operator<(const KeyName& left, const KeyName& right) {
    return std::tie(left.db, left.name) < std::tie(right.db, right.name);
  }

  std::uint64_t db = 0;
  std::string name;
};

}  // namespace rdbkit
