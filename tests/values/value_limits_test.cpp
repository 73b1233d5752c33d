#include "tests/values/decoding.hpp"

namespace rdbkit {
namespace {

std::string copies_of(std::string_view text, std::size_t count) {
  const std::string bytes = with_hex(text);
  std::string copies;
  while (count-- > 0) copies += bytes;
  return copies;
}

}  // namespace

TEST_CASE("a document may be nested to the limit, and no deeper") {
  const std::string deepest = copies_of("[", max_document_depth) + copies_of("]", max_document_depth);
  CHECK(decoding_of(deepest) == "json " + deepest);
  CHECK(decoding_of("[" + deepest + "]") == "the json data is nested over 256 levels deep");

  constexpr std::size_t deep = 10'000;
  const std::pair<std::string, std::string> values[] = {
      {"pickle", with_hex("<80 04>") + copies_of("]", deep + 1) + copies_of("a", deep) + "."},
      {"php", copies_of("a:1:{i:0;", deep) + "N;" + copies_of("}", deep)},
      {"igbinary", from_hex("00000002") + copies_of("<14 01 06 00>", deep) + from_hex("00")},
      {"marshal", from_hex("04 08") + copies_of("[<06>", deep) + "0"},
      {"msgpack", copies_of("<81 a1>a", deep) + from_hex("c0")},
      {"java", with_hex("<aced0005>ur<0002>[L<0000000000000001 02 0000>xp<00000001>") +
                   copies_of("uq<007e0000 00000001>", deep) + "p"},
  };
  for (const auto& row : values) {
    CHECK(decoding_of(row.second) == "the " + row.first + " data is nested over 256 levels deep");
  }
}

TEST_CASE("the depth of a document counts through its layers") {
  const std::string opening = copies_of("[", 200);
  const std::string closing = copies_of("]", 200);
  CHECK(decoding_of(opening + '"' + opening + closing + '"' + closing) ==
        "the json data is nested over 256 levels deep");
}

TEST_CASE("formats may lie within each other to the limit") {
  std::string stored = "[1]";
  for (unsigned layers = 1; layers < max_value_layers; ++layers) stored = in_layer(respell_zlib, stored);
  CHECK(decoding_of(stored) == copies_of("zlib+", max_value_layers - 1) + "json [1]");
  CHECK(decoding_of(in_layer(respell_zlib, stored)) == "the json data lies under 8 other formats");
}

TEST_CASE("what a value unpacks to is limited") {
  const std::string frame = in_layer(respell_zstd, std::string(mib, ' '));
  std::string frames;
  for (std::size_t size = 0; size <= max_unpacked_size; size += mib) frames += frame;
  CHECK(decoding_of(frames) == "the zstd data unpacks to over 64.0 MiB");
}

TEST_CASE("the parts of a document are limited") {
  CHECK(decoding_of(with_hex("<80 04>(") + copies_of("N", max_document_parts) + "l.") ==
        "the pickle data has over 4 million parts");
}

TEST_CASE("the size of an integer is limited") {
  CHECK(decoding_of(with_hex("<80 04 8b 01080000>") + copies_of("7", max_integer_size + 1) + ".") ==
        "the pickle data has an integer of over 2.0 KiB");
}

TEST_CASE("what references bring up again is limited") {
  const std::string long_name = copies_of("a", 64 * kib - 1);
  const std::string long_json = "[" + copies_of(" ", 64 * kib - 3) + "]";
  constexpr std::size_t often = 2000;  // d0 07
  const std::tuple<const char*, std::string, std::string> cases[] = {
      {"a tree that doubles", "pickle", with_hex("<80 04>N") + copies_of("2<86>", 60) + "."},
      {"a key that holds a small document", "pickle",
       with_hex("<80 04>(X<ffff0000>") + long_json + with_hex("<94>N") + copies_of("h<00>N", often) + "d."},
      {"the digits of a decimal", "pickle",
       with_hex("<80 04>(cdecimal\nDecimal\n<94>X<ffff0000>") + long_name + with_hex("<85 94>") +
           copies_of("h<00>h<01>R", often) + "l."},
      {"the name of a class", "marshal",
       with_hex("<04 08>[<02 d107>:<02 ffff>") + long_name + copies_of("o;<00 00>", often)},
      {"the name of a class", "igbinary",
       with_hex("<00000002 15 07d1 0600 12 ffff>") + long_name + copies_of("<0600 1a 00 14 00>", often)},
      {"the name of a class", "java",
       with_hex("<aced0005>r<ffff>") + long_name + with_hex("<0000000000000001 02 0000>xp") +
           copies_of("sq<007e0000>", often)},
  };
  for (const auto& row : cases) {
    CAPTURE(std::string(std::get<0>(row)));
    CHECK(decoding_of(std::get<2>(row)).substr(0, 100) ==
          "the " + std::get<1>(row) + " data has references that add over 64.0 MiB");
  }
}

TEST_CASE("a count is not taken at its word") {
  check_decodings({
      {"Java", "<aced0005>ur<0002>[J<0000000000000001 02 0000>xp<7fffffff>", "the java data is cut short"},
      {"pickle", "<80 04 95 0a00000000000000 8d 7f7f7f7f7f7f7f7f>.", "the pickle data is cut short"},
      {"pickle's memo", "<80 04 95 0700000000000000>]r<ffffff7f>.", "the pickle data is damaged"},
      {"PHP", "a:2000000000:{i:0;N;}", "plain"},
      {"Marshal", "<04 08>[<04 ffffff3f>0", "plain"},
      {"MessagePack", "<dd ffffffff 01>", "plain"},
  });
}

}  // namespace rdbkit
