#include <cmath>
#include <cstdio>
#include <random>
#include <set>

#include "lib/base/digest.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("UTF-8 is checked strictly, at every position of a vector") {
  const struct {
    std::string hex;
    bool valid;
  } cases[] = {{"7f", true},       {"c280", true},      {"e0a080", true},  {"ed9fbf", true},    {"f0908080", true},
               {"f48fbfbf", true}, {"80", false},       {"c1bf", false},   {"c2", false},       {"c27f", false},
               {"e09fbf", false},  {"eda080", false},   {"e282", false},   {"f08fbfbf", false}, {"f4908080", false},
               {"f09080", false},  {"f5808080", false}, {"c28080", false}, {"ff", false}};
  for (const auto& row : cases) {
    for (std::size_t before = 0; before < 70; ++before) {
      for (const std::size_t after : {0U, 40U}) {
        CAPTURE(row.hex);
        const std::string text = std::string(before, 'a') + from_hex(row.hex) + std::string(after, 'a');
        CHECK(is_utf8(text) == row.valid);
      }
    }
  }
}

TEST_CASE("text is UTF-8 if it falls into code points, for all short mixes of telling bytes") {
  const std::string bytes = from_hex("41 80 8f 90 9f a0 bf c0 c2 df e0 e1 ed f0 f1 f4 f5");
  const std::size_t count = bytes.size();
  std::size_t disagreements = 0;
  for (std::size_t mix = 0; mix < count * count * count * count; ++mix) {
    std::string text(30, ' ');
    for (std::size_t digits = mix, place = 0; place < 4; ++place, digits /= count) text += bytes[digits % count];
    std::string_view rest = text;
    while (!rest.empty() && first_code_point(rest).size > 0) rest.remove_prefix(first_code_point(rest).size);
    disagreements += is_utf8(text) != rest.empty() ? 1U : 0U;
  }
  CHECK(disagreements == 0);
}

TEST_CASE("text is an integer only if it prints back the same") {
  for (const std::string_view text : {"0", "-1", "9223372036854775807", "-9223372036854775808"}) {
    CHECK(std::to_string(canonical_integer(text).value_or(7)) == text);
  }
  for (const std::string_view text : {"", "-", "007", "+1", "-0", "1.0", " 1", "1 ", "9223372036854775808"}) {
    CHECK(!canonical_integer(text));
  }
}

TEST_CASE("a short text is copied whole, and nothing beside it is touched") {
  const std::string_view alphabet = "abcdefghijklmnopqrstuvwxyz";
  for (std::size_t size = 0; size <= alphabet.size(); ++size) {
    std::string room(size + 2, '.');
    CHECK(copy_short(alphabet.substr(0, size), &room[1]) == &room[1 + size]);
    CHECK(room == "." + std::string(alphabet.substr(0, size)) + ".");
  }
}

TEST_CASE("integers are printed as the standard library would") {
  const auto check = [](auto number) {
    std::array<char, 20> text{};
    REQUIRE(std::string(text.data(), print_decimal(text.data(), number)) == std::to_string(number));
  };
  for (int number = -9; number < 20000; ++number) check(number);
  for (int number = 20000; number < 200'000'000; number += 9973) check(number);
  for (std::uint64_t power = 1; power < UINT64_MAX / 10; power *= 10) {
    for (const std::uint64_t number : {power - 1, power, power + 1, power * 10 - 1}) check(number);
  }
  std::mt19937_64 random(1);
  for (int round = 0; round < 50000; ++round) check(random() >> round % 64);
  check(INT64_MIN);
  check(UINT64_MAX);
}

TEST_CASE("all short mixes of digits, points and their neighbours are parsed as the C library would") {
  constexpr std::string_view characters = "09./:\xae";
  std::size_t disagreements = 0;
  for (std::size_t mix = 1; mix < 7 * 7 * 7 * 7 * 7 * 7; ++mix) {
    std::string text = mix % 2 == 0 ? "" : "123";
    for (std::size_t rest = mix; rest > 0; rest /= 7) text += rest % 7 == 6 ? '5' : characters[rest % 7];
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    disagreements += parse_double(text) != (*end == '\0' ? std::optional(value) : std::nullopt) ? 1U : 0U;
  }
  CHECK(disagreements == 0);
}

TEST_CASE("a digest depends on each byte and on the size, and not on whether an integer is stored as text") {
  std::set<std::pair<std::uint64_t, std::uint64_t>> digests;
  std::size_t texts = 0;
  for (std::size_t size = 0; size <= 20; ++size) {
    for (const char filler : {'\0', '1', 'a'}) {
      for (std::size_t changed = 0; changed <= size; ++changed, ++texts) {
        std::string text(size, filler);
        if (changed < size) text[changed] = static_cast<char>(filler + 1);
        const Digest digest = digest_of_element(text);
        digests.emplace(digest.high, digest.low);
      }
    }
  }
  CHECK(digests.size() == texts - 2);  // The empty text came three times.
  for (std::int64_t number = 1; number < INT64_MAX / 7; number *= -7) {
    CHECK(digest_of_element(std::to_string(number)) == digest_of_element(Element(number)));
    if (number < INT64_MIN / 7) break;
  }
}

TEST_CASE("doubles are printed and parsed as the C library would") {
  std::mt19937_64 random(1);
  for (int round = 0; round < 60000; ++round) {
    const double decimal =
        static_cast<double>(static_cast<std::int64_t>(random()) >> (random() % 60)) / std::pow(10, round % 7);
    const double value = round % 3 == 0 ? std::bit_cast<double>(random()) : decimal;
    if (!std::isfinite(value)) continue;
    DoubleText text;
    const std::string shortest(shortest_text(value, text));
    REQUIRE(std::strtod(shortest.c_str(), nullptr) == value);
    REQUIRE(parse_double(shortest) == value);
    REQUIRE(parse_double(server_score_text(value, ScoreStyle::grisu2, text)) == value);
    std::array<char, 40> seventeen{};
    std::snprintf(seventeen.data(), seventeen.size(), "%.17g", value);
    REQUIRE(server_score_text(value, ScoreStyle::seventeen_digits, text) == seventeen.data());
  }
  CHECK(parse_double("0x10") == 16);
  CHECK(!parse_double("1x"));
  CHECK(!parse_double(""));
}

TEST_CASE("scores are laid out as Redis 7.2 lays them out") {
  const std::pair<double, std::string_view> cases[] = {{0.1, "0.1"},
                                                       {1e-7, "1e-7"},
                                                       {0.000123, "0.000123"},
                                                       {1.5e20, "1.5e+20"},
                                                       {-0.0, "-0"},
                                                       {1e18, "1000000000000000000"},
                                                       {-12.34567, "-12.34567"},
                                                       // These two are not the shortest.
                                                       {0.006746187806129456, "0.0067461878061294556"},
                                                       {0.1895759485494002, "0.18957594854940019"},
                                                       {5e-324, "5e-324"}};
  for (const auto& [value, expected] : cases) {
    DoubleText text;
    CHECK(server_score_text(value, ScoreStyle::grisu2, text) == expected);
  }
}

TEST_CASE("text for people") {
  CHECK(in_quotes("é\"\\\n\x1b\xff") == R"("é\"\\\n\x1b\xff")");
  CHECK(in_quotes("ééé", 3) == "\"éé\"...");
  CHECK(shell_word("a.rdb") == "a.rdb");
  CHECK(shell_word("a b") == "'a b'");
  CHECK(shell_word("it's\n") == R"($'it\'s\n')");
  CHECK(date_text(-1) == "1969-12-31 23:59:59.999 UTC");
  CHECK(date_text(INT64_MAX) == "9223372036854775807 ms from 1970");
  CHECK(size_text(1048575) == "1.0 MiB");
}

}  // namespace rdbkit
