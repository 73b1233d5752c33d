#include <cmath>
#include <cstdio>
#include <random>

#include "base/display.hpp"
#include "base/numbers.hpp"
#include "base/utf8.hpp"
#include "support/helpers.hpp"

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
        CHECK(is_utf8_portable(text) == row.valid);
      }
    }
  }
}

TEST_CASE("the two UTF-8 checkers agree on all short mixes of telling bytes") {
  const std::string bytes = from_hex("41 80 8f 90 9f a0 bf c0 c2 df e0 e1 ed f0 f1 f4 f5");
  const std::size_t count = bytes.size();
  std::size_t disagreements = 0;
  for (std::size_t mix = 0; mix < count * count * count * count; ++mix) {
    std::string text(30, ' ');
    for (std::size_t rest = mix, place = 0; place < 4; ++place, rest /= count) text += bytes[rest % count];
    disagreements += is_utf8(text) != is_utf8_portable(text) ? 1U : 0U;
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
    REQUIRE(parse_double(server_score_text(value, ScoreStyle::shortest, text)) == value);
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
                                                       {-12.34567, "-12.34567"}};
  for (const auto& [value, expected] : cases) {
    DoubleText text;
    CHECK(server_score_text(value, ScoreStyle::shortest, text) == expected);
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
