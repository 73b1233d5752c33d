#include "lib/base/keyed_hash.hpp"

#include <doctest/doctest.h>

namespace rdbkit {

// From CPython, whose hash of bytes under PYTHONHASHSEED=0 is SipHash-1-3 with a key of zeros.
TEST_CASE("the keyed hash is SipHash-1-3") {
  const auto context = load<std::uint64_t>("12345678");
  const KeyedHash hash;
  CHECK(hash(context, "") == 0x3489982430560A87);
  CHECK(hash(context, "abc") == 0xEAF4C15E176146F4);
  CHECK(hash(context, "abcdefghij") == 0x978908FEEF83F4D6);
  CHECK(hash(context, load<std::uint64_t>("abcdefg")) == hash(context, "abcdefg"));
  CHECK(KeyedHash("seed", 1)(0, "a") != KeyedHash("seed", 2)(0, "a"));
}

}  // namespace rdbkit
