// Times as people write them.
#pragma once

#include <optional>
#include <string>

#include <rdbkit/value.hpp>

namespace rdbkit {

// 2026-12-21, 2026-12-21T08:00:00Z, the same with +01:00 or with a fraction of a second, or as date_text() gives it.
std::optional<UnixMs> parse_date(const std::string& text);

// The same, or Unix milliseconds, or "now". Throws bad_argument.
UnixMs parse_time(const std::string& text);

// Milliseconds from 30d, -12h, 1.5s, or as our reports have it: "3 h", "1,200 days". A bare number is of `bare_unit`,
// if there is one. Throws bad_argument.
std::int64_t parse_duration(std::string_view text, std::string_view bare_unit = "");

}  // namespace rdbkit
