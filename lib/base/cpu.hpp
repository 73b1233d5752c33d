// The run-time choice between CPU-specific routines and their portable twins.
#pragma once

#include <cstdlib>

#if defined(__x86_64__)
#define RDBKIT_X86_64 1
#endif

namespace rdbkit {

// RDBKIT_PORTABLE=1 in the environment forces every portable twin.
inline bool portable_only() {
  static const bool forced = [] {
    const char* setting = std::getenv("RDBKIT_PORTABLE");
    return setting != nullptr && *setting == '1';
  }();
  return forced;
}

// With the bit instructions that came in the same CPUs.
inline bool use_avx2() {
#ifdef RDBKIT_X86_64
  static const bool usable =
      !portable_only() && __builtin_cpu_supports("avx2") != 0 && __builtin_cpu_supports("bmi2") != 0;
  return usable;
#else
  return false;
#endif
}

}  // namespace rdbkit
