#include <rdbkit/encoders.hpp>

#include "lib/base/display.hpp"
#include "lib/encoding/intset.hpp"
#include "lib/encoding/ziplist.hpp"
#include "lib/encoding/zipmap.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/open/writer_of.hpp"
#include "lib/snapshot/spec/release.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

// Reads a blob and encodes its elements again, each given as text.
template <typename View, typename Encoder>
std::string copy_elements(View view, Encoder encoder) {
  for (Element element; view.next(element);) encoder.append(std::string_view(element.to_string()));
  return std::string(encoder.finish());
}

std::string encode_again(Encoding encoding, std::string_view blob, BacklenForm form = BacklenForm::wide) {
  if (encoding == Encoding::ziplist) return copy_elements(ZiplistView(blob), ZiplistEncoder());
  if (encoding == Encoding::listpack) return copy_elements(ListpackView(blob), ListpackEncoder(form));
  if (encoding == Encoding::intset) {
    IntsetEncoder encoder;
    const IntsetView view(blob);
    for (std::size_t index = view.size(); index > 0; --index) encoder.add(view[index - 1]);
    return std::string(encoder.finish());
  }
  ZipmapEncoder encoder;
  ZipmapView view(blob);
  for (ZipmapPair pair; view.next(pair);) encoder.append(pair.field, pair.value);
  return std::string(encoder.finish());
}

struct BlobCollector final : Tracer {
  void on_field(std::uint64_t, std::string_view, std::string_view, const std::string&) override {}
  void on_blob(Encoding encoding, const Blob& blob) override { blobs.emplace_back(encoding, blob.bytes); }

  std::vector<std::pair<Encoding, std::string>> blobs;
};

}  // namespace

TEST_CASE("a damaged blob is reported where it breaks") {
  const struct {
    std::string name;
    Encoding encoding;
    std::string hex;
    std::uint64_t offset;
  } cases[] = {
      {"too short", Encoding::ziplist, "0a000000 0a000000 00ff", 0},
      {"wrong total size", Encoding::ziplist, "0c000000 0a000000 0000 ff", 0},
      {"wrong tail", Encoding::ziplist, "0d000000 0b000000 0100 00f1 ff", 4},
      {"wrong count", Encoding::ziplist, "0d000000 0a000000 0200 00f1 ff", 8},
      {"unknown tag", Encoding::ziplist, "0d000000 0a000000 0100 00 c1 ff", 11},
      {"string overruns", Encoding::ziplist, "0e000000 0a000000 0100 00 05 61 ff", 12},
      {"wrong prevlen", Encoding::ziplist, "0f000000 0c000000 0200 00f1 03f1 ff", 12},
      {"early end", Encoding::ziplist, "0c000000 0a000000 0000 ff ff", 10},
      {"unknown tag", Encoding::listpack, "09000000 0100 f5 01 ff", 6},
      {"no backlen", Encoding::listpack, "08000000 0100 05 ff", 7},
      {"wrong backlen", Encoding::listpack, "09000000 0100 05 02 ff", 7},
      {"size of 4 GiB", Encoding::listpack, "0d000000 0100 f0 ffffffff 05 ff", 11},
      {"no end mark", Encoding::listpack, "07000000 0000 00", 6},
      {"odd width", Encoding::intset, "03000000 01000000 010203", 0},
      {"not ascending", Encoding::intset, "02000000 02000000 0500 0400", 10},
      {"free space overruns", Encoding::zipmap, "01 0161 01 09 62 ff", 6},
      {"no value", Encoding::zipmap, "01 0161 ff", 3},
  };
  for (const auto& row : cases) {
    CAPTURE(row.name);
    const Error error = error_from([&] { encode_again(row.encoding, from_hex(row.hex)); });
    CHECK(name_of(error.code()) == "bad_" + std::string(name_of(row.encoding)));
    CHECK(error.place().offset == row.offset);
  }
}

TEST_CASE("forms wider than needed are read, and written narrow") {
  CHECK(hex_text(encode_again(Encoding::ziplist, from_hex("15000000 0e000000 ffff 00c00200 fe04000000f6 ff"))) ==
        "0f 00 00 00 0c 00 00 00 02 00 00 f3 02 f6 ff");
  CHECK(hex_text(encode_again(Encoding::listpack, from_hex("0f000000 ffff e0016103 f1050003 ff"))) ==
        "0c 00 00 00 02 00 81 61 02 05 01 ff");
}

TEST_CASE("both spellings of a back-length are read and written") {
  for (const auto& [size, compact] : {std::pair(16378U, "7f ff"), std::pair(2097146U, "7f ff ff")}) {
    ListpackEncoder encoder(BacklenForm::wide);
    encoder.append(std::string_view(std::string(size, 'x')));
    const std::string wide(encoder.finish());
    const std::string narrow = encode_again(Encoding::listpack, wide, BacklenForm::compact);
    CHECK(hex_text(narrow.substr(11 + size)) == std::string(compact) + " ff");
    CHECK(hex_text(wide.substr(11 + size)) == "00 ff" + std::string(compact).substr(2) + " ff");
    CHECK(encode_again(Encoding::listpack, narrow) == wide);
  }
}

TEST_CASE("the encoders give the bytes of the blobs that servers saved") {
  for (const std::string release : {"redis-2.4", "redis-2.8", "redis-2.8-long-ziplist", "redis-3.2", "redis-6.2",
                                    "redis-7.0", "redis-7.2", "redis-7.4", "redis-8.8", "valkey-9.1"}) {
    const std::string snapshot = read_fixture("servers/" + release + ".rdb");
    const BacklenForm form = writer_of(snapshot)->backlen;
    Decoder decoder(Input(snapshot), release);
    BlobCollector collector;
    decoder.set_tracer(&collector);
    std::size_t compared = 0;
    ValueVisitor nobody;
    while (const Record* record = decoder.next()) {
      collector.blobs.clear();
      decoder.read_value(nobody);
      // These were changed after they were built, and show it.
      if (record->name == "list:cascade" || record->name == "set:widened" || record->name == "hash:rewritten")
        continue;
      for (const auto& [encoding, blob] : collector.blobs) {
        if (encoding == Encoding::ziplist && record->format.version < 6) continue;  // It had no short integers.
        INFO(release, " ", record->name);
        CHECK(encode_again(encoding, blob, form) == blob);
        ++compared;
      }
    }
    CHECK(compared > 0);
  }
}

TEST_CASE("a quicklist is cut by its fill") {
  const auto nodes = [](QuicklistEncoder::Options options, std::initializer_list<std::size_t> sizes) {
    std::string shape;
    QuicklistEncoder encoder(options, [&](QuicklistEncoder::NodeKind kind, std::string_view node) {
      shape += kind == QuicklistEncoder::NodeKind::plain
                   ? 'p'
                   : static_cast<char>('0' + node[options.listpack_nodes ? 4 : 8]);
    });
    for (const std::size_t size : sizes) encoder.append(std::string_view(std::string(size, 'x')));
    encoder.finish();
    return shape;
  };
  CHECK(nodes({.fill = 2}, {1, 1, 1, 1, 1}) == "221");
  CHECK(nodes({.fill = 0}, {1, 1}) == "11");
  CHECK(nodes({.fill = 9}, {5000, 5000}) == "11");
  CHECK(nodes({.fill = -1}, {1, 4078}) == "2");
  CHECK(nodes({.fill = -1}, {1, 4079}) == "11");
  CHECK(nodes({.fill = -1, .listpack_nodes = false}, {1, 4075}) == "2");
  CHECK(nodes({.fill = -1, .listpack_nodes = false}, {1, 4076}) == "11");
  CHECK(nodes({}, {1, 9000, 1}) == "111");
  CHECK(nodes({.plain_nodes = true}, {1, 9000, 1}) == "1p1");
}

TEST_CASE("007 stays text") {
  ZiplistEncoder encoder;
  encoder.append("007"sv);
  encoder.append("7"sv);
  CHECK(hex_text(encoder.finish().substr(ziplist_header_size)) == "00 03 30 30 37 05 f8 ff");
}

}  // namespace rdbkit
