// The structures that are edited in place, each beside a standard container.
#include <algorithm>
#include <deque>
#include <set>

#include <rdbkit/quicklist.hpp>

#include "lib/encoding/node_limits.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/random_items.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;
using Items = std::deque<std::string>;

Items::iterator place_in(Items& items, std::size_t index) {
  return items.begin() + static_cast<std::ptrdiff_t>(std::min(index, items.size()));
}

// Loading checks the size, the count, the tail, and every prevlen or backlen.
PackedList reloaded(std::string_view bytes, bool is_listpack) {
  if (is_listpack) return Listpack(bytes);
  return Ziplist(bytes);
}

void check_packed(const PackedList& list, const Items& want) {
  REQUIRE(reloaded(list.bytes(), list.is_listpack()).size() == want.size());
  REQUIRE(list.size() == want.size());
  const auto same = [](Element item, const std::string& text) { return item.to_string() == text; };
  REQUIRE(std::equal(list.begin(), list.end(), want.begin(), want.end(), same));
  REQUIRE(std::equal(want.rbegin(), want.rend(), std::reverse_iterator(list.end()),
                     [&](const std::string& text, Element item) { return same(item, text); }));
}

void edit_both(PackedList& list, Items& want, RandomItems& random) {
  const std::string item = random.item();
  const std::size_t index = random.below(want.size() + 1);
  const std::size_t action = want.size() > 30 ? 0 : random.below(9);
  if (action == 0) {
    const std::size_t count = random.below(4);
    list.erase(list.seek(index), count);
    want.erase(place_in(want, index), place_in(want, index + count));
  } else if (action == 1) {
    if (index % 2 == 0) {
      list.pop_front();
    } else {
      list.pop_back();
    }
    if (!want.empty()) {
      if (index % 2 == 0) {
        want.pop_front();
      } else {
        want.pop_back();
      }
    }
  } else if (action == 2) {
    if (index % 2 == 0) {
      list.push_front(std::string_view(item));
    } else {
      list.push_back(std::string_view(item));
    }
    if (index % 2 == 0) {
      want.push_front(item);
    } else {
      want.push_back(item);
    }
  } else if (action < 5 && index < want.size()) {
    REQUIRE((*list.replace(list.seek(index), std::string_view(item))).to_string() == item);
    want[index] = item;
  } else if (action == 5 && !want.empty()) {
    list.insert(list.seek(index), *list.begin());
    want.insert(place_in(want, index), std::string(want[0]));
  } else {
    list.insert(list.seek(index), std::string_view(item));
    want.insert(place_in(want, index), item);
  }
}

TEST_CASE("ziplists and listpacks behave like a deque") {
  for (PackedList list : std::vector<PackedList>{Ziplist(), Listpack(), Listpack(BacklenForm::compact)}) {
    RandomItems random(1);
    Items want;
    for (int step = 0; step < 3000; ++step) {
      edit_both(list, want, random);
      check_packed(list, want);
      const std::string wanted = random.item();
      REQUIRE(std::distance(list.begin(), list.find(std::string_view(wanted))) ==
              std::find(want.begin(), want.end(), wanted) - want.begin());
    }
  }
}

TEST_CASE("a search with a stride passes over the values") {
  Listpack hash;
  for (const std::string_view text : {"a", "7", "7", "b"}) hash.push_back(text);
  CHECK(std::distance(hash.begin(), hash.find(Element(7), 2)) == 2);
  CHECK(std::distance(hash.begin(), hash.find("b"sv, 2)) == 4);
}

TEST_CASE("a count past 65534 is exact, though the header cannot hold it") {
  for (PackedList list : std::vector<PackedList>{Ziplist(), Listpack()}) {
    const auto stored_count = [&] { return load<std::uint16_t>(&list.bytes()[list.is_listpack() ? 4 : 8]); };
    for (std::int64_t number = 0; number < 65540; ++number) list.push_back(Element(number));
    CHECK(stored_count() == 0xFFFF);
    CHECK(reloaded(list.bytes(), list.is_listpack()).size() == 65540);
    CHECK((*list.seek(65537)).integer() == 65537);
    list.erase(list.begin(), 6);
    CHECK(stored_count() == 65534);
  }
}

TEST_CASE("the cascade leaves the bytes that Redis 6.2 left") {
  struct LastBlob final : Tracer {
    void on_field(std::uint64_t, std::string_view, std::string_view, const std::string&) override {}
    void on_blob(Encoding, const Blob& blob) override { bytes = blob.bytes; }
    std::string bytes;
  } blob;
  const std::string snapshot = read_fixture("servers/redis-6.2.rdb");
  Decoder decoder{Input(snapshot), ""};
  while (next_key(decoder).name != "list:cascade") {
  }
  decoder.set_tracer(&blob);
  ValueVisitor nobody;
  decoder.read_value(nobody);

  Ziplist list;
  for (const Element item : Ziplist(blob.bytes)) list.push_back(item);
  REQUIRE(list.bytes().size() == 11 + 6 * 253);
  list.push_front(std::string_view(std::string(300, 'x')));
  CHECK(list.bytes().size() == 11 + 303 + 6 * 257);
  list.pop_front();
  CHECK(list.bytes() == blob.bytes);
}

TEST_CASE("an insert narrows the next prevlen, unless the new entry is under 4 bytes") {
  const std::string wide = from_hex("13000000 0c000000 0200  00f2  fe02000000f3  ff");
  Ziplist list(wide);
  list.insert(list.seek(1), Element(5));
  CHECK(list.bytes() == from_hex("15000000 0e000000 0300  00f2  02f6  fe02000000f3  ff"));
  list = Ziplist(wide);
  list.insert(list.seek(1), "ab"sv);
  CHECK(list.bytes() == from_hex("13000000 10000000 0300  00f2  02026162  04f3  ff"));
  CHECK(error_from([&] { return Ziplist(wide.substr(1)); }).code() == ErrorCode::bad_ziplist);
}

TEST_CASE("an intset behaves like a set, and only ever widens") {
  RandomItems random(2);
  for (int round = 0; round < 30; ++round) {
    Intset set;
    std::set<std::int64_t> want;
    std::size_t width = 2;
    for (int step = 0; step < 100; ++step) {
      const std::int64_t member = random.integer() >> (step < 30 ? 48 : step < 60 ? 32 : 0);
      REQUIRE(set.contains(member) == want.contains(member));
      if (random.below(3) == 0) {
        const std::int64_t victim = want.empty() || step % 2 == 0 ? member : *want.rbegin();
        REQUIRE(set.erase(victim) == (want.erase(victim) == 1));
      } else {
        REQUIRE(set.insert(member) == want.insert(member).second);
        width = std::max<std::size_t>(width, fits_signed(member, 16) ? 2 : fits_signed(member, 32) ? 4 : 8);
      }
      REQUIRE(set.width() == width);
      REQUIRE((want.empty() ? set : Intset(set.bytes())).size() == want.size());
      std::size_t index = 0;
      for (const std::int64_t wanted : want) REQUIRE(set[index++] == wanted);
    }
  }
}

void check_quicklist(const Quicklist& list, const Items& want, const Quicklist::Options& options,
                     std::size_t depth) {
  Items got;
  std::size_t index = 0;
  list.for_each_node([&](const Quicklist::NodeView& node) {
    const std::size_t before = got.size();
    if (node.kind == Quicklist::NodeKind::plain) {
      got.emplace_back(node.bytes);
    } else {
      for (const Element item : reloaded(node.bytes, options.listpack_nodes)) got.push_back(item.to_string());
    }
    REQUIRE((node.count > 0 && node.count == got.size() - before));
    // A cascade may add 4 bytes to each entry of a ziplist that was thought to have room.
    const std::size_t slack = options.listpack_nodes ? 0 : 4 * node.count;
    REQUIRE((node.count == 1 || fits_one_node(node.bytes.size() - slack, node.count, options.fill)));
    const bool is_inner = depth > 0 && index >= depth && list.node_count() - index > depth;
    const bool compresses_well = node.bytes.find(std::string(200, 'l')) != std::string_view::npos;
    REQUIRE((node.is_compressed ? is_inner : !(is_inner && compresses_well)));
    ++index;
  });
  REQUIRE((got == want && list.size() == want.size()));
}

void edit_both(Quicklist& list, Items& want, RandomItems& random) {
  const std::string item = random.item();
  const std::size_t index = random.below(4) == 0 ? random.below(2) * want.size() : random.below(want.size() + 1);
  const std::size_t action = want.size() > 120 ? 0 : random.below(20);
  if (action == 0) {
    const std::size_t count = random.below(20);
    list.erase(index, count);
    want.erase(place_in(want, index), place_in(want, index + count));
  } else if (action == 1) {
    REQUIRE(list.erase_if([&](Element other) { return other.to_string() == item; }) == std::erase(want, item));
  } else if (action < 5 && index < want.size()) {
    list.replace(index, std::string_view(item));
    want[index] = item;
  } else {
    list.insert(index, std::string_view(item));
    want.insert(place_in(want, index), item);
  }
}

TEST_CASE("a quicklist behaves like a deque, within its fill and compressed to its depth") {
  const std::pair<Quicklist::Options, std::size_t> shapes[] = {{{.fill = 4}, 0},
                                                               {{.fill = 0}, 2},
                                                               {{.fill = -1, .plain_nodes = true}, 1},
                                                               {{5, false}, 3},
                                                               {{-1, false}, 1}};
  for (const auto& [options, depth] : shapes) {
    RandomItems random(3);
    Quicklist list(options, depth);
    Items want;
    for (int step = 0; step < 800; ++step) {
      edit_both(list, want, random);
      check_quicklist(list, want, options, depth);
      const std::size_t first = random.below(want.size() + 2);
      Items some;
      list.for_each(first, 7, [&](Element item) { some.push_back(item.to_string()); });
      REQUIRE((some == Items(place_in(want, first), place_in(want, first + 7))));
    }
  }
}

TEST_CASE("a full node is split, and the halves merge with their neighbours") {
  Quicklist list({.fill = 4});
  for (std::int64_t number = 0; number < 12; ++number) list.push_back(Element(number));
  list.erase(0, 3);
  list.insert(2, Element(99));
  std::vector<std::size_t> counts;
  list.for_each_node([&](const Quicklist::NodeView& node) { counts.push_back(node.count); });
  CHECK((counts == std::vector<std::size_t>{3, 3, 4}));
}

}  // namespace
}  // namespace rdbkit
