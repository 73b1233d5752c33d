#include "lib/snapshot/encode/encoder.hpp"

#include <doctest/doctest.h>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

std::string payload_of(Encoder& encoder, const Record& key, const ValueSource& value) {
  NullSink nowhere;
  Output out(nowhere);
  encoder.write_payload(out, key, value);
  return std::string(out.buffered());
}

}  // namespace

TEST_CASE("a value that broke off leaves nothing behind for the next") {
  const struct {
    std::string name, broken, sound;
  } cases[] = {{"list", "01 016b 03 0178 0179", "01 016b 01 0161"},
               {"set", "02 016b 03 0178 0179", "02 016b 01 0161"},
               {"zset", "03 016b 02 0178 0131", "03 016b 01 0161 0132"},
               {"hash", "04 016b 02 0178 0179", "04 016b 01 0161 0162"}};
  const OutputPlan plan{.release = &release_named("redis-7.0"), .copying = OutputPlan::Copying::none};
  for (const auto& row : cases) {
    for (const Encoding encoding : {Encoding::automatic, Encoding::hashtable, Encoding::skiplist}) {
      CAPTURE(row.name);
      const auto encode = [&](Encoder& encoder, const std::string& hex) {
        const std::string snapshot = "REDIS0004" + from_hex(hex);
        Decoder decoder(Input(snapshot), "");
        Record key = next_key(decoder);
        key.encoding = encoding;
        return payload_of(encoder, key, ValueSource::of(decoder));
      };
      Encoder used(plan);
      Encoder fresh(plan);
      CHECK(error_from([&] { encode(used, row.broken); }).code() == ErrorCode::truncated);
      CHECK(encode(used, row.sound) == encode(fresh, row.sound));
    }
  }
}

TEST_CASE("a collection buffer gives back what it got, whether it holds or spools that") {
  CollectionBuffer buffer;
  for (const std::size_t count : {1U, 1024U, 1025U, 3U}) {
    for (const std::size_t size : {0U, 5U, 64U, 65U, 70'000U}) {
      CAPTURE(count);
      CAPTURE(size);
      const auto value_at = [&](std::size_t index) {
        return std::string(index < 2 || size < 100 ? size : 0, static_cast<char>('a' + index % 26));
      };
      const auto expiry_at = [](std::size_t index) { return index % 3 == 0 ? std::optional(index) : std::nullopt; };
      buffer.clear();
      for (std::size_t index = 0; index < count; ++index)
        buffer.on_hash_field(Element(static_cast<std::int64_t>(index)), std::string_view(value_at(index)),
                             expiry_at(index));

      std::size_t seen = 0;
      const auto check = [&](const CollectionBuffer::Item& item) {
        const std::size_t index = seen++ % count;
        REQUIRE(item.name.to_string() == std::to_string(index));
        REQUIRE(item.value.to_string() == value_at(index));
        REQUIRE((item.number == expiry_at(index)));
      };
      buffer.for_each(check);
      std::ranges::for_each(buffer.load_all(), check);
      CHECK(seen == 2 * count);
    }
  }
}

}  // namespace rdbkit
