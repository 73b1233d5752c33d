#include "formats/server/staging_name.hpp"

#include <doctest/doctest.h>

#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

TEST_CASE("a staging name starts with its key, and is in the same slot") {
  for (const char* start : {"", "{", "}", "{}", "{tag}", "a{}{b}"}) {
    for (int number = 0; number < 5000; ++number) {
      const std::string key = start + std::to_string(number);
      const std::string name = staging_name(key);
      REQUIRE(name.starts_with(key));
      REQUIRE(slot_of(name) == slot_of(key));
    }
  }
}

}  // namespace rdbkit
