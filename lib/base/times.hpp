// Times as people write them.
#pragma once

#include <optional>
#include <string>

#include <rdbkit/value.hpp>

namespace rdbkit {

// 2026-12-21, 2026-12-21T08:00:00Z, the same with +01:00 or with a fraction of a second, or as date_text() gives it.
std::optional<UnixMs> parse_date(const std::string& text);

}  // namespace rdbkit
