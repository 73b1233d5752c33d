// The skiplist and the objects, each beside a standard container, and the keyspace as a library.
#include <deque>
#include <set>
#include <utility>

#include <rdbkit/keyspace.hpp>

#include "tests/support/helpers.hpp"
#include "tests/support/random_items.hpp"

namespace rdbkit {
namespace {

using Ranking = std::set<std::pair<double, std::string>>;

Ranking ranking_of(const std::map<std::string, double>& scores) {
  Ranking ranking;
  for (const auto& [member, score] : scores) ranking.emplace(score, member);
  return ranking;
}

void check_skiplist(const Skiplist& list, const Ranking& want) {
  REQUIRE(list.size() == want.size());
  const Skiplist::Node* previous = nullptr;
  const Skiplist::Node* node = list.front();
  std::size_t rank = 0;
  for (const auto& wanted : want) {
    REQUIRE((std::pair(node->score(), node->member()) == wanted && node->previous() == previous));
    REQUIRE((list.rank(*node) == rank && list.at(rank++) == node));
    for (std::size_t level = 0; level < node->levels(); ++level) {
      const Skiplist::Node* next = node->next();
      std::size_t span = 1;
      for (; next != nullptr && next->levels() <= level; next = next->next()) ++span;
      REQUIRE((node->next(level) == next && (next == nullptr || node->span(level) == span)));
    }
    previous = std::exchange(node, node->next());
  }
  REQUIRE((node == nullptr && list.back() == previous && list.at(rank) == nullptr));
}

TEST_CASE("a sorted set keeps its order, spans and backward links") {
  RandomItems random(4);
  SortedSet set;
  std::map<std::string, double> want;
  for (int step = 0; step < 1500; ++step) {
    const std::string member = std::to_string(random.below(100));
    const auto score = static_cast<double>(random.below(30)) / 2;
    if (random.below(3) == 0) {
      REQUIRE(set.erase(member) == (want.erase(member) == 1));
    } else {
      REQUIRE(set.set(member, score) == want.insert_or_assign(member, score).second);
      REQUIRE(&set.find(member)->member() == &set.order().at(set.order().rank(*set.find(member)))->member());
    }
    if (step % 100 == 0) set = SortedSet(set);
    const Ranking ranking = ranking_of(want);
    check_skiplist(set.order(), ranking);
    const auto below = [&](double limit) {
      return static_cast<std::size_t>(std::distance(ranking.begin(), ranking.lower_bound({limit, ""})));
    };
    REQUIRE(
        (set.order().lower_bound(score) == below(score) && set.order().upper_bound(score) == below(score + 0.25)));
  }
}

TEST_CASE("a search of a skiplist looks at few nodes") {
  Skiplist list;
  for (int score = 0; score < 20000; ++score) list.insert("", score);
  std::size_t looks = 0;
  for (int score = 0; score < 20000; score += 200) {
    list.count_while([&](const Skiplist::Node& node) { return ++looks > 0 && node.score() < score; });
  }
  CHECK(looks < 100 * 200);  // About 30 each, where a walk would take 10000.
}

std::vector<EncodingRules> small_rules() {
  std::map<std::string, std::string> settings = {{"list-max-listpack-size", "6"}, {"set-max-intset-entries", "6"}};
  for (const std::string type : {"list", "set", "zset", "hash"}) settings[type + "-max-listpack-entries"] = "8";
  return {EncodingRules("redis-2.8", settings), EncodingRules("redis-6.2", settings),
          EncodingRules("redis-7.0", settings), EncodingRules("valkey-9.1", settings)};
}

struct Contents final : ValueVisitor {
  void on_list_item(Element item) override { list.push_back(item.to_string()); }
  void on_set_member(Element member) override { set.insert(member.to_string()); }
  void on_zset_member(Element member, double score) override { zset.emplace_back(score, member.to_string()); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs>) override {
    hash.emplace(field.to_string(), value.to_string());
  }

  std::deque<std::string> list;
  std::set<std::string> set;
  std::vector<std::pair<double, std::string>> zset;
  std::map<std::string, std::string> hash;
};

struct Objects {
  explicit Objects(const EncodingRules& rules) : list(rules), set(rules), zset(rules), hash(rules) {}

  void add(const std::string& name, const std::string& value, std::size_t index) {
    list.insert(index, std::string_view(value));
    want.list.insert(want.list.begin() + static_cast<std::ptrdiff_t>(index), value);
    REQUIRE((set.add(std::string_view(name)) == 1) == want.set.insert(name).second);
    REQUIRE(hash.set(name, value) == want.hash.insert_or_assign(name, value).second);
    const double score = static_cast<double>(index) / 3;
    REQUIRE(zset.set(name, score) == scores.insert_or_assign(name, score).second);
  }

  void erase(const std::string& name, std::size_t index) {
    list.erase(index);
    if (index < want.list.size()) want.list.erase(want.list.begin() + static_cast<std::ptrdiff_t>(index));
    REQUIRE(set.erase(std::string_view(name)) == (want.set.erase(name) == 1));
    REQUIRE(hash.erase(name) == (want.hash.erase(name) == 1));
    REQUIRE(zset.erase(name) == (scores.erase(name) == 1));
  }

  void check() const {
    Contents got;
    for (const Object& copy : std::vector<Object>{list, set, zset, hash}) walk(copy, got);
    const Ranking ranking = ranking_of(scores);
    REQUIRE((got.list == want.list && got.set == want.set && got.hash == want.hash));
    REQUIRE((got.zset == std::vector(ranking.begin(), ranking.end())));
    if (!ranking.empty()) REQUIRE((zset.rank(ranking.rbegin()->second) == ranking.size() - 1));
    REQUIRE((set.size() <= 8 || set.encoding() == ObjectEncoding::hashtable));
    REQUIRE((hash.size() <= 8 || hash.encoding() == ObjectEncoding::hashtable));
    REQUIRE((zset.size() <= 8 || zset.encoding() == ObjectEncoding::skiplist));
    REQUIRE((list.size() <= 8 || !std::holds_alternative<PackedList>(list.storage())));
  }

  ListObject list;
  SetObject set;
  ZsetObject zset;
  HashObject hash;
  Contents want;
  std::map<std::string, double> scores;
};

TEST_CASE("objects keep their contents through every conversion") {
  RandomItems random(5);
  for (const EncodingRules& rules : small_rules()) {
    for (std::size_t round = 0; round < 12; ++round) {
      Objects objects(rules);
      for (int step = 0; step < 50; ++step) {
        const std::string name = random.below(12) < round ? std::to_string(random.below(12)) : random.item();
        const std::size_t index = random.below(objects.list.size() + 1);
        if (random.below(3) == 0) {
          objects.erase(name, index);
        } else {
          objects.add(name, round % 2 == 0 ? name : "v", index);
        }
        objects.check();
      }
    }
  }
}

TEST_CASE("a string is an int, an embstr or raw by its release") {
  const auto encoding = [](std::string_view target, const std::string& text, std::size_t key_size, bool expires) {
    return name_of(StringObject(EncodingRules(target), std::string_view(text)).encoding(key_size, expires));
  };
  CHECK(encoding("redis-2.8", "-12", 1, false) == "int");
  CHECK(encoding("redis-2.8", "012", 1, false) == "raw");
  const struct {
    std::string_view target;
    std::size_t key_size;
    bool expires;
    std::size_t longest;
  } limits[] = {{"redis-3.0", 9, true, 39},  {"redis-8.0", 9, true, 44},   {"redis-8.2", 9, true, 32},
                {"valkey-8.1", 9, true, 24}, {"valkey-9.0", 32, false, 7}, {"valkey-9.1", 32, true, 71}};
  for (const auto& row : limits) {
    CHECK(encoding(row.target, std::string(row.longest, 'x'), row.key_size, row.expires) == "embstr");
    CHECK(encoding(row.target, std::string(row.longest + 1, 'x'), row.key_size, row.expires) == "raw");
  }
}

TEST_CASE("a keyspace is loaded, changed, and saved over its own file") {
  const TemporaryFolder folder;
  const std::filesystem::path path = folder / "dump.rdb";
  std::filesystem::copy(RDBKIT_TESTDATA "/shop.rdb", path);
  Keyspace keyspace(path);
  CHECK((keyspace.type("orders:events") == Type::stream));
  CHECK(error_from([&] { keyspace.find("orders:events"); }).code() == ErrorCode::bad_argument);
  std::get<ZsetObject>(*keyspace.edit("bestsellers")).set("new", 1e9);
  std::get<ListObject>(*keyspace.edit("orders:queue")).erase(0, SIZE_MAX);
  HashObject foreign{EncodingRules("redis-2.6")};
  foreign.set("f", "v");
  keyspace.put("made", foreign, keyspace.now_ms() + 500);
  CHECK(keyspace.erase("shop:name"));
  CHECK(error_from([&] { keyspace.save(path); }).code() == ErrorCode::bad_argument);
  keyspace.save(path, true);
  CHECK(keyspace.find("user:1001") != nullptr);

  Keyspace again(path);
  CHECK(again.execute({"ZREVRANK", "bestsellers", "new"}).kind == Reply::Kind::integer);
  CHECK(again.execute({"EXISTS", "orders:queue", "shop:name", "orders:events"}).integer == 1);
  CHECK(again.execute({"PTTL", "made"}).integer == 500);
  CHECK(again.execute({"HGET", "made", "f"}).text == "v");
  CHECK(again.execute({}).kind == Reply::Kind::error);
  CHECK((folder.names() == std::vector<std::string>{"dump.rdb"}));
}

}  // namespace
}  // namespace rdbkit
