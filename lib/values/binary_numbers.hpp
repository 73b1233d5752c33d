// Numbers of any width, between their bytes and their digits.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

// Of up to 8 bytes.
std::uint64_t big_endian_value(std::string_view bytes);
std::int64_t signed_big_endian_value(std::string_view bytes);
void append_big(std::string& out, std::uint64_t value, std::size_t width);
void append_little(std::string& out, std::uint64_t value, std::size_t width);

// The least of 1, 2, 4 and 8 bytes that holds it, as 0 to 3.
unsigned width_index_of(std::uint64_t value);

std::string decimal_of(std::string_view little_endian, bool is_negative);
// Little-endian, in as few bytes as hold it. A sign is passed over. Nothing for what is no integer.
std::optional<std::string> magnitude_of_decimal(std::string_view text);
// In two's complement.
void negate(std::string& little_endian);

// 32 hex digits in groups, for 16 bytes, and back.
std::string uuid_text(std::string_view big_endian);
std::optional<std::string> uuid_bytes(std::string_view text);

// False if the text is no finite number of that width.
bool append_big_double(std::string& out, std::string_view text);
bool append_big_float(std::string& out, std::string_view text);

}  // namespace rdbkit
