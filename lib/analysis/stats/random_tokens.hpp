// Tells the random text in a key's name, such as a session's ID, from words.
#pragma once

#include <cstdint>
#include <string_view>

namespace rdbkit {

constexpr std::size_t shortest_random = 16;

// The alphabets of Base64 and Base64url, in four classes.
enum class TokenClass : std::uint8_t { small, capital, numeral, joint, none };

inline TokenClass token_class_of(char byte) {
  if (byte >= 'a' && byte <= 'z') return TokenClass::small;
  if (byte >= 'A' && byte <= 'Z') return TokenClass::capital;
  if (byte >= '0' && byte <= '9') return TokenClass::numeral;
  return byte == '-' || byte == '_' || byte == '+' || byte == '/' ? TokenClass::joint : TokenClass::none;
}

bool has_capital(std::string_view text);
// For text of the alphabet of Base64, with capitals. The evidence is in tenths of a bit.
bool is_random(std::string_view run, int enough = 50);

struct RandomToken {
  std::size_t run = 0;     // The size of all that is of the alphabet.
  std::size_t prefix = 0;  // Of words such as sess_ in front.
  std::size_t end = 0;     // With any padding. 0 if there is no token.
};

RandomToken token_at_start(std::string_view text);

}  // namespace rdbkit
