#include "lib/snapshot/records/filter.hpp"

#include "lib/snapshot/spec/cluster.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("slots follow the cluster specification") {
  CHECK(slot_of("123456789") == 0x31C3);
  CHECK(slot_of("foo") == 12182);
  CHECK(slot_of("{foo}.bar") == 12182);
  CHECK(slot_of("a{foo}{bar}") == 12182);
  CHECK(slot_of("a{{foo}}") == slot_of("{foo"));
  CHECK(slot_of("{}{foo}") != 12182);
}

TEST_CASE("a glob with many stars does not take exponential time") {
  std::string pattern;
  for (int star = 0; star < 60; ++star) pattern += "a*";
  CHECK(!matches_glob(pattern + "b", std::string(500, 'a')));
  CHECK(matches_glob(pattern, std::string(500, 'a')));
}

}  // namespace rdbkit
