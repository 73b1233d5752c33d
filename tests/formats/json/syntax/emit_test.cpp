#include "formats/json/syntax/emit.hpp"

#include <random>

#include <nlohmann/json.hpp>

#include "lib/base/json_escape.hpp"
#include "lib/base/utf8.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("a JSON parser reads our strings back, and both escapers agree") {
  const std::vector<std::string> pieces = {"a",       "text ", "\"",   "\\", "\n", "\t",   "\x01",
                                           "\x0b",    "\x1f",  "\x7f", "!",  "é",  "🙂", std::string(1, '\0'),
                                           "base64:", "\xff"};
  std::mt19937_64 random(1);
  for (int round = 0; round < 20000; ++round) {
    std::string bytes;
    const std::size_t variety = 1 + random() % pieces.size();
    for (const std::size_t size = random() % (round % 2000 == 0 ? 200000 : 70); bytes.size() < size;) {
      bytes += pieces[random() % 4 == 0 ? random() % variety : 0];
    }
    const std::vector<char> exact(bytes.begin(), bytes.end());  // So that a sanitizer sees any overrun.
    StringSink sink;
    Output out(sink);
    write_json_string(out, {exact.data(), exact.size()});
    out.flush();
    auto parsed = nlohmann::json::parse(sink.bytes).get<std::string>();
    const bool is_encoded = parsed.starts_with(base64_prefix);
    REQUIRE(is_encoded == (!is_utf8(bytes) || bytes.starts_with(base64_prefix)));
    REQUIRE((!is_encoded || decode_base64_in_place(parsed)));
    REQUIRE(parsed == bytes);

    std::vector<char> fast(room_to_escape(bytes.size()));
    std::vector<char> portable = fast;
    REQUIRE(std::string(fast.data(), escape_json(bytes, fast.data()).end) ==
            std::string(portable.data(), escape_json_portable(bytes, portable.data()).end));
  }
}

}  // namespace rdbkit
