#include <random>
#include <set>

#include <doctest/doctest.h>
#include <rdbkit/encoders.hpp>

#include "lib/base/bytes.hpp"

namespace rdbkit {

TEST_CASE("members in any order, and with repeats, give an intset that ascends") {
  std::mt19937_64 random(1);
  const std::vector<std::int64_t> edges[] = {{0}, {INT32_MIN, INT32_MAX}, {INT64_MIN, INT32_MAX + std::int64_t{1}}};
  for (std::size_t count = 0; count < 140; ++count) {
    for (const std::vector<std::int64_t>& extremes : edges) {
      IntsetEncoder encoder;
      std::set<std::int64_t> members;
      for (std::size_t index = 0; index < count; ++index) {
        const auto usual = static_cast<std::int64_t>(random() % 200) - 100;
        const std::int64_t member = random() % 8 == 0 ? extremes[random() % extremes.size()] : usual;
        encoder.add(member);
        members.insert(member);
      }
      const std::string_view blob = encoder.finish();
      const auto width = load<std::uint32_t>(blob.data());
      std::vector<std::int64_t> stored;
      for (std::size_t at = 8; at < blob.size(); at += width) stored.push_back(load_signed(&blob[at], width));
      REQUIRE((stored == std::vector(members.begin(), members.end())));
    }
  }
}

}  // namespace rdbkit
