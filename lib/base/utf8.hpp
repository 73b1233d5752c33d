// Strict UTF-8: no overlong forms, no surrogates, nothing past U+10FFFF.
#pragma once

#include <cstddef>
#include <string_view>

namespace rdbkit {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view bytes);

struct CodePoint {
  char32_t value = 0;
  std::size_t size = 0;  // 0 if the bytes are not UTF-8.
};

// The character that `bytes` starts with. They must not be empty.
CodePoint first_code_point(std::string_view bytes);

}  // namespace rdbkit
