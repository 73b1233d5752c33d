#pragma once

#include <string_view>

#include "lib/base/fail.hpp"

namespace rdbkit {

// Calls `read`, and puts the name of the option in front of any error.
template <typename Read>
auto for_option(std::string_view option, const Read& read) {
  try {
    return read();
  } catch (const Error& error) {
    fail(ErrorCode::bad_argument, "{}: {}", option, error.message());
  }
}

}  // namespace rdbkit
