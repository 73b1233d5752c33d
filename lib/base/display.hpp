// Text for people. Whatever the bytes, the result cannot move a cursor, change a colour or reorder a line.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <rdbkit/value.hpp>

namespace rdbkit {

// True for the characters that act on a terminal, or hide or reorder text.
bool is_unprintable(char32_t character);

// Appends `bytes` as redis-cli would read them between double quotes, except that printable UTF-8 stays as it is.
// Stops before a character that starts at or after `limit`, and returns the number of bytes shown.
std::size_t append_escaped(std::string& out, std::string_view bytes, std::size_t limit);

// In double quotes, and followed by "..." if it was cut at `limit` bytes.
void append_quoted(std::string& out, std::string_view bytes, std::size_t limit);
std::string in_quotes(std::string_view bytes, std::size_t limit = 200);
std::string quoted_element(Element element, std::size_t limit = 200);

// "a", "b" and others
std::string some_names(const std::vector<std::string>& first, std::uint64_t count);

// For file names and sentences: only what is unprintable is escaped.
std::string printable(std::string_view bytes);
// The same, followed by "..." if it was cut at a character near `limit` bytes.
std::string printable(std::string_view bytes, std::size_t limit);

// One word that a POSIX shell with $'...' reads back as exactly these bytes.
std::string shell_word(std::string_view bytes);

std::string lower_case(std::string_view ascii);
std::string upper_case(std::string_view ascii);
// There is always one part, and a part may be empty.
std::vector<std::string_view> split(std::string_view text, char separator);
// Whether `text` is `lower` in any case.
inline bool is_word(std::string_view text, std::string_view lower) {
  return std::equal(text.begin(), text.end(), lower.begin(), lower.end(), [](char given, char wanted) {
    return (given >= 'A' && given <= 'Z' ? given - 'A' + 'a' : given) == wanted;
  });
}

std::string date_text(UnixMs time);                               // 2100-01-01 00:00:00.123 UTC
std::string size_text(std::uint64_t bytes);                       // 512 B, 1.5 KiB
std::string counted(std::uint64_t count, std::string_view noun);  // 1 key, 2 keys, 2 entries
std::string id_text(StreamId id);                                 // 1700000000000-5
std::string hex_text(std::string_view bytes);                     // 52 45 44

// string "a", unsigned 7
std::string module_item_text(const ModuleItem& item, std::size_t limit);

}  // namespace rdbkit
