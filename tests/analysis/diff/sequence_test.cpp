#include "lib/analysis/diff/sequence.hpp"

#include <random>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

// The number of items that the edits remove and insert. They must turn `before` into `after`.
std::size_t cost_of_edits(const std::string& before, const std::string& after) {
  Sequence left;
  Sequence right;
  for (const char& item : before) left.append({&item, 1});
  for (const char& item : after) right.append({&item, 1});
  std::string edited = before;
  std::size_t cost = 0;
  for (const Edit& edit : edits_between(left, right)) {
    edited.replace(edit.after_index, edit.before_count, after, edit.after_index, edit.after_count);
    cost += edit.before_count + edit.after_count;
  }
  REQUIRE(edited == after);
  return cost;
}

std::size_t longest_common_subsequence(const std::string& left, const std::string& right) {
  std::vector<std::size_t> row(right.size() + 1);
  for (const char item : left) {
    const std::vector<std::size_t> above = row;
    for (std::size_t at = 0; at < right.size(); ++at)
      row[at + 1] = item == right[at] ? above[at] + 1 : std::max(above[at + 1], row[at]);
  }
  return row.back();
}

}  // namespace

TEST_CASE("list edits are right, and as few as can be") {
  std::mt19937_64 random(1);
  const auto some_list = [&](std::size_t size) {
    std::string list(size, ' ');
    for (char& item : list) item = static_cast<char>('a' + random() % 3);
    return list;
  };
  for (int round = 0; round < 2000; ++round) {
    const std::string before = some_list(random() % 14);
    const std::string after = some_list(random() % 14);
    REQUIRE(cost_of_edits(before, after) ==
            before.size() + after.size() - 2 * longest_common_subsequence(before, after));
  }
  const std::string common = some_list(10000);
  CHECK(cost_of_edits(common + "x" + common, common + common) == 1);
  CHECK(cost_of_edits(common + std::string(3000, 'x'), common + std::string(3000, 'y')) ==
        6000);  // Past the search's reach.
}

}  // namespace rdbkit
