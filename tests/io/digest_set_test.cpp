#include "lib/io/digest_set.hpp"

#include <random>
#include <set>

#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("a digest set gives the same answers under every limit") {
  for (const std::size_t limit : {64 * mib, 64 * kib, kib}) {
    CAPTURE(limit);
    std::mt19937_64 random(1);
    DigestSet set(limit);
    std::set<std::uint64_t> added = {0, UINT64_MAX};
    for (const std::uint64_t digest : added) set.add(digest);
    for (int count = 0; count < 30000; ++count) {
      const std::uint64_t digest = count % 2 == 0 ? random() : random() % 5000;
      set.add(digest);
      added.insert(digest);
    }
    set.finish();
    CHECK(set.size() == added.size());
    std::size_t wrong = 0;
    std::uint64_t rank = 0;
    for (const std::uint64_t digest : added) {
      if (set.rank_of(digest) != rank++) ++wrong;
      for (const std::uint64_t asked : {digest - 1, digest, digest + 1}) {
        if (set.contains(asked) != added.contains(asked)) ++wrong;
      }
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("an empty digest set contains nothing") {
  DigestSet set(mib);
  set.finish();
  CHECK(set.size() == 0);
  CHECK_FALSE(set.contains(0));
}

}  // namespace rdbkit
