// validate(), convert() and diff(), as a user's own tests would call them. tests/cli has each option in depth, since
// the program calls the same three.
#include <fstream>
#include <sstream>

#include <rdbkit/convert.hpp>
#include <rdbkit/diff.hpp>
#include <rdbkit/validate.hpp>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

constexpr const char* shop_snapshot = RDBKIT_TESTDATA "/shop.rdb";
constexpr const char* compressed_shop = RDBKIT_TESTDATA "/wrapped/shop.rdb.zst";
constexpr const char* flushed_aof = RDBKIT_TESTDATA "/aof/redis-7.0-flushall/appendonlydir";

std::filesystem::path file_with(const std::filesystem::path& path, std::string_view text) {
  std::ofstream(path) << text;
  return path;
}

bool has_text(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

}  // namespace

TEST_CASE("all three take snapshots, compressed ones, JSON, AOFs and folders") {
  const TemporaryFolder folder;
  std::filesystem::create_directory(folder / "shards");
  const ConvertOptions in_two{.target = "valkey-9.0", .settings = {{"cluster-databases", "2"}}, .shards = "2"};
  const ConvertResult split = convert(shop_snapshot, folder / "shards/{}.rdb", in_two);
  REQUIRE(split.shards.size() == 2);
  CHECK(split.shards[0].keys + split.shards[1].keys == 17);
  CHECK(split.shards[1].slots.front().last == 16383);
  CHECK(validate(folder / "shards").files.size() == 2);
  convert(shop_snapshot, folder / "shop.jsonl.gz");
  convert(shop_snapshot, folder / "appendonlydir", {.to = OutputFormat::aof});

  const std::filesystem::path inputs[] = {shop_snapshot, compressed_shop, folder / "shop.jsonl.gz",
                                          folder / "appendonlydir", folder / "shards"};
  for (const std::filesystem::path& input : inputs) {
    CAPTURE(input.string());
    CHECK(validate(input).valid());
    CHECK(diff(shop_snapshot, input).same == 17);
    CHECK(convert(input, folder / "out.rdb", {.replace = true}).keys == 17);
    CHECK(diff(folder / "out.rdb", shop_snapshot).equal());
  }
}

TEST_CASE("validate gives damage as data, and throws for what it cannot read") {
  const ValidateResult result = validate({shop_snapshot, RDBKIT_TESTDATA "/damaged/set-duplicate.rdb"});
  CHECK(!result.valid());
  REQUIRE(result.files.size() == 2);
  CHECK(result.files[0].valid());
  CHECK(result.files[0].keys == 17);
  CHECK(result.files[0].format == Format{Format::Magic::redis, 10});
  REQUIRE(result.files[1].findings.size() == 1);
  CHECK(result.files[1].findings[0].code == ErrorCode::duplicate_member);
  CHECK(result.files[1].findings[0].place.key == "victim");
  CHECK(has_text(result.text, "set-duplicate.rdb: not valid, 1 error"));

  const ValidateResult::File old = validate(shop_snapshot, {.target = "4.0.14"}).files.at(0);
  CHECK(old.target == "redis-4.0");
  CHECK((old.conversion_helps && old.conversion_loses_data));

  CHECK(error_from([] { validate("absent.rdb"); }).code() == ErrorCode::io);
  const ValidateResult kept_going = validate({"absent.rdb", shop_snapshot}, {.keep_going = true});
  CHECK(!kept_going.valid());
  CHECK(!kept_going.files.at(0).was_checked);
  CHECK(kept_going.files.at(1).valid());
}

TEST_CASE("convert refuses a loss by name, and lists one that is allowed") {
  const TemporaryFolder folder;
  ConvertOptions options{.target = "redis-4.0", .filter = {.no_functions = true}};
  const Error refusal = error_from([&] { convert(shop_snapshot, folder / "old.rdb", options); });
  CHECK(refusal.code() == ErrorCode::data_loss);
  CHECK(refusal.place().key == "orders:events");
  CHECK(folder.names().empty());

  std::vector<std::string> told;
  options.allow_loss = true;
  options.run.on_message = [&](const std::string& line) { told.push_back(line); };
  const ConvertResult result = convert(shop_snapshot, folder / "old.rdb", options);
  CHECK(result.target == "redis-4.0");
  CHECK(result.loss_count == 1);
  CHECK(result.losses.at(0).place.key == "orders:events");
  CHECK(has_text(told.at(0), "dropped the stream"));
}

TEST_CASE("convert counts the keys that the output has") {
  const TemporaryFolder folder;
  const auto keys_in = [&](const std::string& name, ConvertOptions options) {
    options.allow_loss = options.replace = true;
    return convert(shop_snapshot, folder / name, options).keys;
  };
  for (const std::string name : {"a.json", "a.jsonl", "a.csv", "a.sqlite", "a.resp", "a.rdb", "a.aof"}) {
    CAPTURE(name);
    CHECK(keys_in(name, {}) == 17);
    CHECK(keys_in(name, {.filter = {.type = {Type::hash}}}) == 5);
  }
  CHECK(keys_in("a.jsonl", {.sort = true}) == 17);
  CHECK(keys_in("a.payload", {.filter = {.key = {"bestsellers"}}}) == 1);
  for (const std::string name : {"a.resp", "a.rdb", "a.aof"}) CHECK(keys_in(name, {.target = "redis-3.2"}) == 16);
  CHECK(keys_in("{}.resp", {.target = "redis-3.2", .shards = "3", .edit = {.map_db = {{1, 0}}}}) == 16);
  const ConvertOptions merging{.replace = true, .on_conflict = OnConflict::last};
  CHECK(convert({shop_snapshot, shop_snapshot}, folder / "a.rdb", merging).keys == 17);

  const auto bare_stream = file_with(folder / "in.jsonl", R"({"key":"s","type":"stream","value":{"entries":[]}})");
  CHECK(convert(bare_stream, folder / "rows.csv", {.allow_loss = true, .values = true}).keys == 0);
}

TEST_CASE("warnings and the options for an AOF reach a caller") {
  const TemporaryFolder folder;
  const ConvertResult none = convert(shop_snapshot, folder / "a.jsonl", {.filter = {.key = {"usr:*"}}});
  REQUIRE(none.warnings.size() == 1);
  CHECK(has_text(none.warnings[0], "no key matches"));

  const std::uint64_t flushed = convert(flushed_aof, folder / "b.rdb").keys;
  const ConvertOptions unflushed{.allow_loss = {LossKind::failed_commands},
                                 .input = {.skip_command = {"FLUSHALL"}}};
  CHECK(convert(flushed_aof, folder / "c.rdb", unflushed).keys > flushed);
  CHECK(validate(flushed_aof).files.at(0).aof.value_or(ValidateResult::Aof()).read_as == "redis-7.0");
}

TEST_CASE("diff lists what differs, up to a limit, and counts it all") {
  using Change = DiffResult::Difference::Change;
  const TemporaryFolder folder;
  const auto before = file_with(folder / "old.jsonl", R"({"key":"a","type":"hash","value":{"f":"1"}}
    {"key":"b","type":"string","value":"gone"} {"key":"d","type":"string","value":"same"})");
  const auto after = file_with(folder / "new.jsonl", R"({"key":"a","type":"hash","value":{"f":"2"}}
    {"key":"c","type":"set","value":["new"],"expires_at_ms":4102444800000} {"key":"d","type":"string","value":"same"})");

  const DiffResult result = diff(before, after);
  CHECK(!result.equal());
  CHECK(std::vector{result.added, result.removed, result.changed, result.same} == std::vector<std::uint64_t>(4, 1));
  REQUIRE(result.differences.size() == 3);
  CHECK(result.differences[0].name == "a");
  CHECK(result.differences[0].what == std::vector<std::string>{"value"});
  CHECK((result.differences[1].change == Change::removed && !result.differences[1].new_key));
  CHECK(result.differences[2].new_key.value_or(DiffResult::Difference::Key()).expires_at_ms == 4102444800000);
  CHECK(has_text(result.text, "- field \"f\" = \"1\"\n+ field \"f\" = \"2\"\n"));

  const DiffResult first = diff(before, after, {.most_listed = 1});
  CHECK((first.differences.size() == 1 && first.added == 1));
  CHECK(!has_text(first.text, "gone"));

  const DiffResult to_file = diff(before, after, {.most_listed = 1, .output = folder / "report.txt"});
  CHECK((to_file.differences.size() == 1 && to_file.text.empty()));
  CHECK(read_file(folder / "report.txt") == result.text);
  diff(before, after, {.output = folder / "patch.resp", .patch = true});
  CHECK(has_text(read_file(folder / "patch.resp"), "HSET"));
}

TEST_CASE("options that the program's parser would refuse are refused here too") {
  const TemporaryFolder folder;
  const std::vector<ConvertOptions> wrong = {
      {.target = "redis-1.0"},
      {.settings = {{"maxmemory", "1"}}},
      {.shards = "0"},
      {.input = {.until_offset_file = "a.aof"}},
      {.input = {.timeout = std::chrono::seconds(0)}},
      {.filter = {.slots = {{0, 16384}}}},
      {.filter = {.key_regex = {"("}}},
      {.filter = {.sample = 0}},
      {.filter = {.per_pattern = 0}},
      {.edit = {.map_db = {{0, UINT64_MAX}}}},
      {.edit = {.shift_expiry_ms = 1, .shift_expiry_by_age = true}},
      {.edit = {.max_elements = 0}},
      {.run = {.threads = 0}},
      {.aof_name = "a.aof"},
      {.no_restore = true},
      {.values = true},
      {.metadata = true},
      {.sort = true},
      {.to = OutputFormat::payload, .shards = "2"},
  };
  for (std::size_t row = 0; row < wrong.size(); ++row) {
    CAPTURE(row);
    const Error error = error_from([&] { convert(shop_snapshot, folder / "{}.rdb", wrong[row]); });
    CHECK(error.code() == ErrorCode::bad_argument);
  }
  CHECK(folder.names().empty());
  const std::vector<std::filesystem::path> nothing;
  CHECK(error_from([&] { validate(nothing); }).code() == ErrorCode::bad_argument);
  CHECK(error_from([&] { convert(nothing, folder / "a.rdb"); }).code() == ErrorCode::bad_argument);
  CHECK(error_from([] { convert(shop_snapshot, ""); }).code() == ErrorCode::bad_argument);
  CHECK(error_from([] { diff(shop_snapshot, shop_snapshot, {.patch = true}); }).code() == ErrorCode::bad_argument);
}

TEST_CASE("validate takes the number of databases from the settings too") {
  const TemporaryFolder folder;
  const auto json = file_with(folder / "a.jsonl", R"({"db":20,"key":"a","type":"string","value":"b"})");
  const auto is_sound = [&](ValidateOptions options) {
    options.target = "valkey-9.0";
    options.strict = true;
    return validate(json, options).valid();
  };
  CHECK(!is_sound({}));
  CHECK(is_sound({.settings = {{"databases", "21"}}}));
  CHECK(!is_sound({.databases = 20, .settings = {{"databases", "21"}}}));
  CHECK(is_sound({.input = {.cluster = true}, .settings = {{"databases", "1"}, {"cluster-databases", "21"}}}));
  CHECK(!is_sound({.settings = {{"databases", "1"}, {"cluster-databases", "21"}}}));
  CHECK(error_from([&] { is_sound({.settings = {{"unknown", "1"}}}); }).code() == ErrorCode::bad_argument);
}

TEST_CASE("an element is printed in either form, and its wrong accessor is an error") {
  std::ostringstream out;
  out << Element(42) << ' ' << Element("forty-two");
  CHECK(out.str() == "42 forty-two");
  CHECK(has_text(error_from([] { Element(42).bytes(); }).message(), "to_string()"));
  CHECK(error_from([] { Element("42").integer(); }).code() == ErrorCode::bad_argument);
}

}  // namespace rdbkit
