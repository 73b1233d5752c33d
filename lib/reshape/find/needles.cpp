#include "lib/reshape/find/needles.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

// How a library writes what is not ASCII: é by JavaScript, \u00e9 by Python and PHP, \u00E9 by .NET.
enum class UnicodeEscapes { none, lower_hex, upper_hex };

std::string unicode_escapes(std::string_view text, UnicodeEscapes style) {
  std::string escapes;
  for (const unsigned unit : utf16_of(text))
    escapes += style == UnicodeEscapes::upper_hex ? fmt::format("\\u{:04X}", unit) : fmt::format("\\u{:04x}", unit);
  return escapes;
}

// The text must be UTF-8.
std::string json_spelling(std::string_view text, UnicodeEscapes style, bool escapes_slashes) {
  std::string spelling;
  while (!text.empty()) {
    const CodePoint character = first_code_point(text);
    if (character.value == '"' || character.value == '\\' || (character.value == '/' && escapes_slashes))
      spelling += '\\';
    if (character.size > 1 && style != UnicodeEscapes::none) {
      spelling += unicode_escapes(text.substr(0, character.size), style);
    } else {
      spelling += text.substr(0, character.size);
    }
    text.remove_prefix(character.size);
  }
  return spelling;
}

void add_json_spellings(std::string_view text, std::vector<std::string>& spellings) {
  for (const UnicodeEscapes style : {UnicodeEscapes::none, UnicodeEscapes::lower_hex, UnicodeEscapes::upper_hex}) {
    for (const bool escapes_slashes : {false, true}) {
      std::string spelling = json_spelling(text, style, escapes_slashes);
      if (spelling != text && std::ranges::count(spellings, spelling) == 0)
        spellings.push_back(std::move(spelling));
    }
  }
}

}  // namespace

Needles::Needles(const std::vector<std::string>& texts, const std::vector<std::string>& regexes)
    : texts_(texts), regexes_(regexes.begin(), regexes.end()) {
  for (const std::string& text : texts) {
    if (is_utf8(text)) add_json_spellings(text, escaped_texts_);
  }
  has_more_than_texts_ = !escaped_texts_.empty() || !regexes_.empty();
  const auto fits_in_integer = [](const std::string& text) {
    return text.find_first_not_of("-0123456789") == std::string::npos;
  };
  may_match_integers_ = !regexes_.empty() || std::ranges::any_of(texts, fits_in_integer);
}

std::size_t Needles::find_escaped(std::string_view bytes) const {
  if (escaped_texts_.empty() || bytes.find('\\') == std::string_view::npos) return none;
  return find_text(escaped_texts_, bytes);
}

bool Needles::are_others_in(std::string_view bytes) const {
  const auto is_in_bytes = [&](const Regex& regex) { return regex.is_in(bytes); };
  return find_escaped(bytes) != none || std::ranges::any_of(regexes_, is_in_bytes);
}

std::size_t Needles::find_in(std::string_view bytes) const {
  if (const std::size_t offset = find_text(texts_, bytes); offset != none) return offset;
  if (const std::size_t offset = find_escaped(bytes); offset != none) return offset;
  for (const Regex& regex : regexes_) {
    if (regex.is_in(bytes)) return regex.find_in(bytes);
  }
  return none;
}

}  // namespace rdbkit
