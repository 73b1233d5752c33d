#include "fuzz/targets.hpp"
#include "support/helpers.hpp"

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

}  // namespace rdbkit
