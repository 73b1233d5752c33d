#include <random>

#include "tests/values/decoding.hpp"

namespace rdbkit {

TEST_CASE("ordinary values have no format, and are not called damaged") {
  for (const std::string_view stored : {
           "",
           "42",
           "-1.5",
           "true",
           "null",
           "Mrs.",
           "N.",
           "x^2 + 1",
           "password",
           "Œuvre",
           "مرحبا بالعالم",
           "\"quoted\"",
           "[INFO] started",
           "[\"hello\", \"world\"] and more",
           "{name} left",
           "{{ user.name }}",
           "{% if user %}hello{% endif %}",
           "<3c>p<3e>Hello<3c>/p<3e>",
           "7,Ann,\"Lisbon, PT\",2026-01-31",
           "name|value;",
           "a:1:b:2",
           "C:\\Users\\ann",
           "(in progress)\nSecond line\nand a third.",
           "Very good\nquite so\nand more\nto come.",
           "(i\nagree\n.",
           "550e8400-e29b-41d4-a716-446655440000",
           "d41d8cd98f00b204e9800998ecf8427e",
           "AbstractSingletonProxyFactoryBean",
           "HYLL<01 000000 0000000000000080 7fff>",   // A HyperLogLog.
           "<0a 07>Marisol<12 06>Lisbon<18 e4f702>",  // Protocol Buffers.
           "<13>Marisol Quillfeather",
           "<93 01 02 03>",
           "<00 00 00 01 05>",
           "<80 02 00 00 00 00>",
       }) {
    CAPTURE(std::string(stored));
    CHECK(decoding_of(with_hex(stored)) == "plain");
  }
}

TEST_CASE("noise is seldom taken for a format") {
  std::mt19937 chance(1);
  int mistaken = 0;
  for (int count = 0; count < 100'000; ++count) {
    std::string noise(std::size_t{8} << count % 4, '\0');
    // Every other one is sparse, as a bitmap is.
    const auto is_sparse = count % 8 >= 4;
    for (char& byte : noise) {
      const auto bits = chance();
      byte = static_cast<char>(is_sparse ? bits & bits >> 8 & bits >> 16 : bits);
    }
    if (decoding_of(noise) != "plain") ++mistaken;
  }
  CHECK(mistaken <= 5);
}

// A session that ends after one of its variables is a whole one. Nor do bare LZF, Base64 and Rails mark their end.
TEST_CASE("no part of a sound value passes for a whole one") {
  ValueDecoder decoder;
  int sound_values = 0;
  for (const char* format : {"igbinary", "java", "json", "layers", "marshal", "msgpack", "php", "pickle"}) {
    for (const auto& file :
         std::filesystem::directory_iterator(RDBKIT_TESTDATA "/fuzz/value-" + std::string(format))) {
      const std::string whole = read_file(file.path());
      if (file.path().stem().string().starts_with("crash") ||
          decoder.decode(whole) != ValueDecoder::Outcome::decoded)
        continue;
      const std::string_view outermost = decoder.document().layers()[0].format->name;
      if (outermost == "php-session" || outermost == "lzf" || outermost == "base64" || outermost == "rails-cache")
        continue;
      ++sound_values;
      const std::string decoding = decoding_of(whole);
      for (std::size_t size = 0; size < whole.size(); ++size) {
        const std::string start = whole.substr(0, size);
        if (decoder.decode(start) != ValueDecoder::Outcome::decoded) continue;
        INFO(file.path().string(), " cut to ", size);
        CHECK(decoding_of(start) == decoding);
      }
    }
  }
  CHECK(sound_values > 25);
}

TEST_CASE("of a damaged value, the leaves before the fault can still be searched") {
  ValueDecoder decoder;
  const std::string packed = in_layer(respell_gzip, R"({"name":"Zo\u00e9"})");
  REQUIRE(decoder.read_leaves(std::string_view(packed).substr(0, packed.size() - 4)) ==
          ValueDecoder::Outcome::failed);
  CHECK(decoder.problem() == "the gzip data is cut short");
  CHECK(std::ranges::count(decoder.document().nodes(), "Zoé", &Node::text) == 1);
}

}  // namespace rdbkit
