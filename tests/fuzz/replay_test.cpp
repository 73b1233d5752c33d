#include "tests/fuzz/targets.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

TEST_CASE("each fuzz target has saved cases, and passes them") {
  for (const auto& [name, target] : fuzz_targets()) {
    std::size_t cases = 0;
    for (const auto& saved : std::filesystem::directory_iterator(RDBKIT_TESTDATA "/fuzz/" + std::string(name))) {
      INFO(saved.path().string());
      const FuzzTarget run = target;
      CHECK_NOTHROW(run_fuzz_target(run, read_file(saved.path())));
      ++cases;
    }
    CHECK(cases > 0);
  }
}

TEST_CASE("each fixture is written as it was read, and gives the same answers in tiny batches") {
  for (const char* folder : {"/servers", "/damaged", "/from-reference"}) {
    for (const auto& file : std::filesystem::directory_iterator(std::string(RDBKIT_TESTDATA) + folder)) {
      if (file.path().extension() != ".rdb") continue;
      CAPTURE(file.path());
      for (const char* target : {"decoder", "batches"}) {
        CHECK_NOTHROW(run_fuzz_target(fuzz_targets().at(target), read_file(file.path())));
      }
    }
  }
}

}  // namespace rdbkit
