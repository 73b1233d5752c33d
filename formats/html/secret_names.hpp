#pragma once

#include <set>

#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

// Finds the parts of a report's names that could be secret, such as a session's ID. In doubt, a part is one.
class SecretNames {
 public:
  SecretNames(const Stats& stats, const Growth* growth);

  // With only the start of each such part, and then an ellipsis.
  std::string shortened(std::string_view name) const;

 private:
  void learn_from(std::string_view name);
  std::size_t secret_size(std::string_view name, std::size_t start) const;

  // A few tokens happen to look like words. They are known by their siblings: what is in front, and their size.
  std::set<std::pair<std::string, std::size_t>> shapes_;
};

}  // namespace rdbkit
