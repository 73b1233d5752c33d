// The inside of a JSON string. Only the quote, the backslash and the bytes below 0x20 are escaped.
#pragma once

#include <cstddef>
#include <string_view>

namespace rdbkit {

struct Escaped {
  char* end;
  bool is_ascii;  // If not, the caller has yet to see that the bytes are UTF-8.
};

constexpr std::size_t room_to_escape(std::size_t size) { return 6 * size + 32; }

// `out` must have room_to_escape(bytes.size()) bytes.
Escaped escape_json(std::string_view bytes, char* out);
Escaped escape_json_portable(std::string_view bytes, char* out);

}  // namespace rdbkit
