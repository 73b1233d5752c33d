// The entry point for libFuzzer. RDBKIT_FUZZ_TARGET in the environment names the target; tools/fuzz sets it.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's own name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("RDBKIT_FUZZ_TARGET");
  static const rdbkit::FuzzTarget target = rdbkit::fuzz_targets().at(name != nullptr ? name : "decoder");
  rdbkit::run_fuzz_target(target, {reinterpret_cast<const char*>(data), size});
  return 0;
}
