#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace rdbkit {

struct Unit {
  std::string_view name;
  std::int64_t factor;
};

// A number and its unit, such as 512M, -12h, "1.5 KiB" or "1,200 days". A bare number is of `bare_unit`.
std::optional<std::int64_t> parse_quantity(std::string_view text, std::span<const Unit> units,
                                           std::string_view bare_unit);

// In bytes. All units are powers of 1024, in any case. Throws bad_argument.
std::uint64_t parse_size(std::string_view text);

}  // namespace rdbkit
