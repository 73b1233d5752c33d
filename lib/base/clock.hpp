#pragma once

#include <chrono>

#include <rdbkit/value.hpp>

namespace rdbkit {

inline UnixMs present_time() {
  using namespace std::chrono;
  return duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count();
}

// As seconds these are the years 2001 to 2286, and as milliseconds the first weeks of 1970.
constexpr bool looks_like_seconds(UnixMs time) { return time >= 1'000'000'000 && time < 10'000'000'000; }
// Before 2001, and so before any server. -1 stands for no expiry.
constexpr bool looks_like_duration(UnixMs time) { return time != -1 && time < 1'000'000'000'000; }

}  // namespace rdbkit
