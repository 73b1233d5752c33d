#include "tools/cli/credentials.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/client/secrets.hpp"

namespace rdbkit {
namespace {

void erase_from(std::string& message, const std::string& secret) {
  constexpr std::size_t longest_start = 32;  // A message may have cut it short.
  for (std::size_t at = 0; (at = message.find(secret.substr(0, longest_start))) != std::string::npos;) {
    const std::string_view rest = std::string_view(message).substr(at);
    message.erase(at, static_cast<std::size_t>(std::ranges::mismatch(secret, rest).in1 - secret.begin()));
  }
}

void blank(char* word, std::string_view part) { std::fill_n(word + (part.data() - word), part.size(), '*'); }

}  // namespace

std::string without_credentials(std::string message, std::span<const std::string> words) {
  for (const std::string& word : words) {
    for (const std::string_view secret : secrets_in(word)) {
      std::string escaped;
      append_escaped(escaped, secret, SIZE_MAX);
      erase_from(message, escaped);
      erase_from(message, printable(secret));
    }
  }
  return message;
}

void blank_credentials(std::span<char*> words) {
  constexpr std::string_view attached_seed = "--seed=";
  bool is_seed = false;
  for (char* word : words) {
    const std::string_view text = word;
    const bool is_next_seed = text == "--seed";
    if (is_seed) blank(word, text);
    if (text.starts_with(attached_seed)) blank(word, text.substr(attached_seed.size()));
    for (const std::string_view secret : secrets_in(text)) blank(word, secret);
    is_seed = is_next_seed;
  }
}

}  // namespace rdbkit
