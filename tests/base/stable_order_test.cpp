#include "base/stable_order.hpp"

#include <string>

#include <doctest/doctest.h>

namespace rdbkit {

TEST_CASE("items that are equal stay in their order") {
  std::vector<std::string> words = {"pear", "fig", "plum", "apple", "kiwi", "yam"};
  sort_stably(words, [](const std::string& left, const std::string& right) { return left.size() < right.size(); });
  CHECK((words == std::vector<std::string>{"fig", "yam", "pear", "plum", "kiwi", "apple"}));
}

}  // namespace rdbkit
