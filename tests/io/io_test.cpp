#include <map>
#include <random>

#include "lib/io/output_file.hpp"
#include "lib/io/repeats.hpp"
#include "lib/io/sorter.hpp"
#include "lib/io/utf16.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("a tap sees each consumed byte once, across refills") {
  Input input = trickle("0123456789abcdef", 3);
  StringSink tapped;
  input.skip(1, "first");
  input.set_tap(Input::copy_tap, &tapped);
  input.skip(4, "skipped");
  CHECK(input.take(5, "taken") == "56789");
  input.replace_in_copy(5, "-");
  input.take(2, "more");
  input.flush_taps();
  CHECK(tapped.bytes == "1234-ab");
  const Error error = error_from([&] { input.take(UINT32_MAX, "rest"); });
  CHECK(error.message() == "rest needs 4294967295 bytes, found 4");
  CHECK(error.place().offset == 12);
}

TEST_CASE("the sorter is stable, in memory and through two levels of merging") {
  for (const std::size_t limit : {64 * mib, 4 * kib}) {
    std::mt19937_64 random(1);
    Sorter sorter(limit);
    for (int use = 0; use < 2; ++use) {
      std::multimap<std::string, std::string> model;
      sorter.clear();
      for (int item = 0; item < 9000; ++item) {
        const std::string key =
            std::string(random() % 12, random() % 2 == 0 ? '\0' : '\xff') + std::to_string(random() % 50);
        sorter.add(key, model.emplace(key, std::to_string(item))->second);
      }
      for (const auto& [key, payload] : model) {
        const Sorter::Item* item = sorter.next();
        REQUIRE((item != nullptr && item->key == key && item->payload == payload));
      }
      CHECK(sorter.next() == nullptr);
    }
  }
}

TEST_CASE("repeats are found past the memory limit, where partitions take several passes") {
  constexpr std::uint64_t count = 300'000;
  DigestJoin<PlacedDigest> join(MemoryBudget(64 * kib).whole_join());
  for (std::uint64_t place = 0; place < count + 3; ++place) {
    Digest digest = digest_of_element(Element(static_cast<std::int64_t>(place % count)));
    digest.low >>= 7;  // Into two partitions.
    join.add(digest, {digest, place});
  }
  const Repeats repeats = find_repeats(join, 2, 2);
  CHECK(repeats.count == 3);
  REQUIRE(repeats.earliest.size() == 2);
  CHECK(repeats.earliest[1].first_place == 1);
  CHECK(repeats.earliest[1].place == count + 1);
}

TEST_CASE("an output file appears only on commit, with or without a temporary name") {
  for (const bool use_temporary_name : {false, true}) {
    const TemporaryFolder folder;
    const auto write = [&](std::string_view bytes, bool commit) {
      OutputFile file(folder / "out", {.replace = true, .use_temporary_name = use_temporary_name});
      file.write(bytes);
      if (commit) file.commit();
    };
    write("never", false);
    CHECK(folder.names().empty());
    write("first", true);
    write("second", true);
    write("never", false);
    CHECK(read_file(folder / "out") == "second");
    CHECK(folder.names().size() == 1);

    OutputFile slow(folder / "raced", {.use_temporary_name = use_temporary_name});
    std::filesystem::rename(folder / "out", folder / "raced");
    CHECK(error_from([&] { slow.commit(); }).code() == ErrorCode::bad_argument);
    OutputFile::remove_unfinished();
    CHECK(folder.names() == std::vector<std::string>{"raced"});
    CHECK(read_file(folder / "raced") == "second");
  }
}

TEST_CASE("UTF-16 with a byte-order mark becomes UTF-8") {
  const auto converted = [](std::string_view hex) {
    const std::string bytes = from_hex(hex);
    StringSink sink;
    as_utf8(trickle(bytes, 1), "a.json", ErrorCode::bad_json).drain(sink);
    return sink.bytes;
  };
  CHECK(converted("fffe 6100 e900 f38d 3dd8 42de") == "aé跳🙂");
  CHECK(converted("feff d83d de42 0061") == "🙂a");
  CHECK(converted("fffe").empty());
  for (const std::string_view wrong : {"6100 6200", "0061 0062", "fffe 6100 62", "fffe 3dd8", "fffe 42de 6100"}) {
    CAPTURE(wrong);
    CHECK(error_from([&] { converted(wrong); }).code() == ErrorCode::bad_json);
  }
}

}  // namespace rdbkit
