#include <rdbkit/keyspace.hpp>
#include <rdbkit/reader.hpp>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

TEST_CASE("a Reader and a Keyspace take a part of an AOF only with consent to that kind of loss") {
  const struct {
    std::string path;
    LossKind kind;
  } cases[] = {
      {"redis-7.0-flushall/appendonlydir/appendonly.aof.2.base.rdb", LossKind::aof_files},
      {"redis-7.0-flushall/appendonlydir/appendonly.aof.2.incr.aof", LossKind::aof_files},
      {"redis-7.0-cut-command/appendonlydir", LossKind::torn_tail},
      {"redis-3.2-eval/appendonly.aof", LossKind::unreplayed_commands},
  };
  for (const auto& row : cases) {
    CAPTURE(row.path);
    const std::string path = RDBKIT_TESTDATA "/aof/" + row.path;
    const Error refusal = error_from([&] { const Reader reader(path, {.allow_loss = {LossKind::streams}}); });
    CHECK(refusal.code() == ErrorCode::data_loss);
    CHECK(refusal.message().find(name_of(row.kind)) != std::string::npos);
    CHECK(error_from([&] { const Keyspace keyspace(path); }).code() == ErrorCode::data_loss);

    CHECK(Reader(path, {.allow_loss = {row.kind}}).next_key() != nullptr);
    CHECK(Keyspace(path, {.allow_loss = {row.kind}}).execute({"DBSIZE"}).integer > 0);
  }
}

}  // namespace
}  // namespace rdbkit
