// The system's Lua refuses `[[` within a long string or comment, which a server's takes.
#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

// The same program on the same lines, with [=[ a [[ b ]=] in place of [[ a [[ b ]].
std::string with_unnested_brackets(std::string_view lua);

}  // namespace rdbkit
