#pragma once

#include <string_view>

namespace rdbkit {

// The size of the timestamp that the text starts with, or 0. It is as in ISO 8601, with or without punctuation:
// 2026-01-02T11:30:00.5+01:00, 20260102T1130Z, 2026-01-02. It may also start at its day: 02T11:30.
// A * counts as a number, so that one is found in a pattern too.
std::size_t timestamp_size(std::string_view text);

}  // namespace rdbkit
