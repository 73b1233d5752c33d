// Bytes that are not text are written as "base64:" and standard padded Base64.
// So is text that itself starts that way.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lib/io/output.hpp"

namespace rdbkit {

constexpr std::string_view base64_prefix = "base64:";

// Without it.
void write_base64_digits(Output& out, std::string_view bytes);
// Of digits with no padding, into room for 3/4 as many bytes, which may be where they are. Returns the size.
std::optional<std::size_t> decode_base64_digits(std::string_view digits, char* out);

// With the prefix.
void write_base64(Output& out, std::string_view bytes);

// Replaces a string that has the prefix by its bytes. False if what follows the prefix is not Base64.
bool decode_base64_in_place(std::string& text);

}  // namespace rdbkit
