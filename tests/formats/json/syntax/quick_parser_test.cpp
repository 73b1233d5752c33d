#include "formats/json/syntax/tape.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("the quick parser takes a record however it is laid out, and stops at its end") {
  const struct {
    std::string_view record, rest;
  } cases[] = {
      {R"({"key":"a","value":1.50})", "\n{}"},
      {R"({"key":"a","value":1.50})", ",\r\n{}]"},
      {R"({"key":"a","value":1.50})", R"(,{"key":"}"}])"},
      {"{\n\"other\":{}\n,\"key\":\"\\u0061\",\"value\":1.50 }", ""},
  };
  for (const auto& row : cases) {
    const std::string text = std::string(row.record).append(row.rest);
    CAPTURE(text);
    Input input(text);
    Tape tape;
    REQUIRE(QuickParser().record(input, tape));
    CHECK(input.buffered() == row.rest);
    CHECK(tape.key() == "a");
    CHECK(tape.read(Member::value).text("value") == "1.50");
  }
}

TEST_CASE("the quick parser leaves alone all that is no JSON, also in a member that is ignored") {
  for (const std::string_view value :
       {"1.",          "01",      "-",        "+1",     "1e",         "1e999",     "0x1",   "nul",
        "nullx",       "truex",   "[1,]",     "[1}]",   "{\"a\":1,}", "{\"a\" 1}", "{1:1}", "\"\\udc00\"",
        "\"\\ud800\"", "\"\\x\"", "\"\xff\"", "\"\t\"", "1 2",        ""}) {
    const std::string text = fmt::format("{{\"other\":{}}}", value);
    CAPTURE(text);
    Input input(text);
    Tape tape;
    CHECK_FALSE(QuickParser().record(input, tape));
    CHECK(input.offset() == 0);
  }
}

}  // namespace rdbkit
