// The public headers, used as a program outside the project would use them.
#include <set>

#include <rdbkit/keyspace.hpp>
#include <rdbkit/reader.hpp>
#include <rdbkit/writer.hpp>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

struct Joiner final : ValueVisitor {
  void on_list_item(Element item) override { text += item.to_string() + ";"; }

  std::string text;
};

}  // namespace

TEST_CASE("a reader lists keys, and reads the values that are asked for") {
  Reader reader(RDBKIT_TESTDATA "/shop.rdb");
  std::size_t keys = 0;
  Joiner queue;
  while (const Record* key = reader.next_key()) {
    ++keys;
    if (key->name == "orders:queue") reader.read_value(queue);
  }
  CHECK(keys == 17);
  CHECK(queue.text == "9001;9002;9003;");
  CHECK(reader.next() == nullptr);
}

TEST_CASE("a reader's error has its place, and the reader is spent") {
  const std::string bytes = read_fixture("damaged/cut-in-a-value.rdb");
  Reader reader = Reader::from_bytes(bytes);
  const Error error = error_from([&] {
    while (reader.next() != nullptr) {
    }
  });
  CHECK(error.what() == "offset 656, key \"victim\": string value needs 33 bytes, found 7 [truncated]"sv);
  CHECK(error_from([&] { reader.next(); }).code() == ErrorCode::bad_argument);
}

TEST_CASE("a reader does not pass over the commands after a snapshot unless it is told to") {
  const auto count_keys = [](Reader reader) {
    std::size_t keys = 0;
    while (reader.next_key() != nullptr) ++keys;
    return keys;
  };
  const std::string aof = read_fixture("shop.rdb") + "*2\r\n$3\r\nDEL\r\n$1\r\nk\r\n";
  CHECK(error_from([&] { count_keys(Reader::from_bytes(aof)); }).code() == ErrorCode::data_loss);
  CHECK(count_keys(Reader::from_bytes(aof, {.snapshot_alone = true})) == 17);
  const std::filesystem::path folder = RDBKIT_TESTDATA "/wrapped/appendonlydir";
  CHECK(count_keys(Reader(folder, {.snapshot_alone = true})) == 17);
}

TEST_CASE("a reader and a keyspace see what a server loads from an AOF") {
  const std::filesystem::path folder = RDBKIT_TESTDATA "/aof/redis-7.0-core";
  const auto names_in = [](const std::filesystem::path& path) {
    std::set<std::pair<std::uint64_t, std::string>> names;
    Reader reader(path);
    while (const Record* key = reader.next_key()) names.emplace(key->db, key->name);
    return names;
  };
  CHECK(names_in(folder / "appendonlydir") == names_in(folder / "expected.rdb"));
  CHECK(Keyspace(folder / "appendonlydir").execute({"DBSIZE"}).integer ==
        Keyspace(folder / "expected.rdb").execute({"DBSIZE"}).integer);
  const auto read_torn = [&] { names_in(RDBKIT_TESTDATA "/aof/redis-7.0-cut-command/appendonlydir"); };
  CHECK(error_from(read_torn).code() == ErrorCode::data_loss);
}

TEST_CASE("the writer gives the bytes that the format asks for") {
  const TemporaryFolder folder;
  Writer writer(folder / "a.rdb", {.target = "redis-2.6", .settings = {{"rdbchecksum", "no"}}});
  writer.write({.db = 2, .name = "n", .expires_at_ms = 1}, [](ValueVisitor& value) { value.on_string("300"sv); });
  CHECK(folder.names().size() <= 1);
  CHECK(!std::filesystem::exists(folder / "a.rdb"));
  writer.finish();
  CHECK(read_file(folder / "a.rdb") ==
        "REDIS0006" + from_hex("fe02 fc0100000000000000 00 016e c12c01 ff 0000000000000000"));
}

TEST_CASE("all that a reader gives can be passed to a writer") {
  const TemporaryFolder folder;
  const auto copy = [&](const std::filesystem::path& from, const std::filesystem::path& to) {
    Reader reader(from);
    Writer writer(to, {.target = "redis-8.8"});
    std::size_t keys = 0;
    while (const Record* record = reader.next()) {
      writer.write(*record, [&](ValueVisitor& value) { reader.read_value(value); });
      keys += record->kind == RecordKind::key ? 1U : 0U;
    }
    writer.finish();
    return keys;
  };
  CHECK(copy(RDBKIT_TESTDATA "/servers/redis-8.8.rdb", folder / "a.rdb") == 114);
  CHECK(copy(folder / "a.rdb", folder / "b.rdb") == 114);
  CHECK(read_file(folder / "a.rdb") == read_file(folder / "b.rdb"));
}

TEST_CASE("the writer does not let a copy pass for a replica that is in step") {
  const TemporaryFolder folder;
  Writer writer(folder / "a.rdb");
  for (const char* name : {"repl-id", "repl-offset", "used-mem"}) {
    writer.write({.kind = RecordKind::aux, .name = name, .text = "1"});
  }
  writer.finish();
  CHECK(read_file(folder / "a.rdb").find("repl-") == std::string::npos);
  CHECK(read_file(folder / "a.rdb").find("used-mem") != std::string::npos);
}

TEST_CASE("the writer refuses what a server would, and leaves no file") {
  const auto twice = [](ValueVisitor& set) {
    set.on_set_member("7"sv);
    set.on_set_member(Element(7));
  };
  const auto once = [](ValueVisitor& set) { set.on_set_member("7"sv); };
  const struct {
    Type type;
    Writer::Value value;
    ErrorCode code;
  } cases[] = {
      {Type::set, twice, ErrorCode::duplicate_member},
      {Type::set, once, ErrorCode::duplicate_key},
      {Type::list, once, ErrorCode::bad_argument},
      {Type::string, {}, ErrorCode::bad_argument},
      {Type::stream, [](ValueVisitor& stream) { stream.on_stream_group({}); }, ErrorCode::bad_argument},
      {Type::stream, [](ValueVisitor& stream) { stream.on_stream_pending({}, {}); }, ErrorCode::bad_argument},
      {Type::hash, [](ValueVisitor& hash) { hash.on_hash_field("f"sv, "v"sv, 5); }, ErrorCode::data_loss},
  };
  for (const auto& row : cases) {
    const TemporaryFolder folder;
    const Error error = error_from([&] {
      Writer writer(folder / "a.rdb");
      for (int copy = 0; copy < 2; ++copy) writer.write({.name = "k", .type = row.type}, row.value);
      writer.finish();
    });
    CHECK(error.code() == row.code);
    CHECK(error.place().key == "k");
    CHECK(folder.names().empty());
  }
}

TEST_CASE("the writer refuses a record that would stop a server from starting") {
  const SlotRange backwards[] = {{9, 2}};
  const struct {
    Record record;
    ErrorCode code;
  } cases[] = {
      {{.kind = RecordKind::function, .text = "#!lua name=app\nreturn 1 +"}, ErrorCode::bad_function},
      {{.kind = RecordKind::function, .text = "return 1"}, ErrorCode::bad_function},
      {{.kind = RecordKind::slot_import, .name = "job", .slots = backwards}, ErrorCode::wrong_slot},
      {{.db = std::uint64_t{1} << 31}, ErrorCode::db_out_of_range},
  };
  for (const auto& row : cases) {
    const TemporaryFolder folder;
    CHECK(error_from([&] { Writer(folder / "a.rdb", {.target = "valkey-9.1"}).write(row.record); }).code() ==
          row.code);
  }
}

}  // namespace rdbkit
