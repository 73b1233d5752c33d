// Throwing an Error from a hot path: the message is built in a cold function, out of line.
#pragma once

#include <cstdint>
#include <optional>

#include <fmt/core.h>
#include <rdbkit/error.hpp>

namespace rdbkit {

template <typename... Args>
[[noreturn, gnu::cold, gnu::noinline]] void fail_at(std::optional<std::uint64_t> offset, ErrorCode code,
                                                    fmt::format_string<Args...> message, Args... args) {
  throw Error(code, fmt::vformat(message, fmt::make_format_args(args...)), offset);
}

template <typename... Args>
[[noreturn, gnu::cold, gnu::noinline]] void fail(ErrorCode code, fmt::format_string<Args...> message,
                                                 Args... args) {
  throw Error(code, fmt::vformat(message, fmt::make_format_args(args...)));
}

// `offset 4107, key "cart:9"`: the parts of a place that are known, apart from the file.
std::string describe_position(const Place& place);

}  // namespace rdbkit
