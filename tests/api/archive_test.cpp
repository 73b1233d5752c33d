#include <fstream>

#include <rdbkit/keyspace.hpp>
#include <rdbkit/reader.hpp>

#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

constexpr const char* volume_archive = RDBKIT_TESTDATA "/archives/volume.tar.gz";

TEST_CASE("a Reader and a Keyspace take the AOF that is in an archive") {
  Reader reader(volume_archive);
  int keys = 0;
  while (reader.next_key() != nullptr) ++keys;
  CHECK(keys == 18);
  CHECK(Keyspace(volume_archive).execute({"DBSIZE"}).integer ==
        Keyspace(RDBKIT_TESTDATA "/wrapped/appendonlydir").execute({"DBSIZE"}).integer);
}

TEST_CASE("a Reader takes no part of an archive or a folder for the whole") {
  const std::string base = std::string(volume_archive) + "/data/appendonlydir/appendonly.aof.1.base.rdb";
  CHECK(error_from([&] { const Reader reader(base); }).code() == ErrorCode::data_loss);

  const TemporaryFolder folder;
  const std::string whole = read_file(volume_archive);
  std::ofstream(folder / "cut") << whole.substr(0, whole.size() - 1);
  CHECK(error_from([&] { const Reader reader(folder / "cut"); }).code() == ErrorCode::bad_compression);

  std::filesystem::create_directory(folder / "shards");
  for (const char* name : {"shards/1.rdb", "shards/2.rdb"})
    std::filesystem::copy(RDBKIT_TESTDATA "/shop.rdb", folder / name);
  CHECK(error_from([&] { const Reader reader(folder / "shards"); }).code() == ErrorCode::io);
}

}  // namespace
}  // namespace rdbkit
