#include "credentials.hpp"

#include <algorithm>

#include "base/display.hpp"
#include "live/client/url.hpp"

namespace rdbkit {
namespace {

// Also of a URL that is mistyped, as redis:/ann:secret@host or ann:secret@host:6379.
std::string_view likely_credentials_in(std::string_view word) {
  const std::size_t at = word.rfind('@');
  if (at == std::string_view::npos || word.find("://") != std::string_view::npos) return credentials_in(word);
  const bool looks_like_url =
      word.starts_with("redis") || word.starts_with("valkey") || ServerAddress::parse(word.substr(at + 1));
  return looks_like_url && word.find(':') < at ? word.substr(0, at) : std::string_view();
}

}  // namespace

std::string without_credentials(std::string message, std::span<const std::string> words) {
  for (const std::string& word : words) {
    const std::string_view secret = likely_credentials_in(word);
    if (secret.empty()) continue;
    std::string escaped;
    append_escaped(escaped, secret, SIZE_MAX);
    for (const std::string& form : {escaped + "@", printable(secret) + "@"}) {
      constexpr std::size_t longest_start = 32;  // A message may have cut it short.
      for (std::size_t at = 0; (at = message.find(form.substr(0, longest_start))) != std::string::npos;) {
        const std::string_view rest = std::string_view(message).substr(at);
        message.erase(at, static_cast<std::size_t>(std::ranges::mismatch(form, rest).in1 - form.begin()));
      }
    }
  }
  return message;
}

void blank_credentials(std::span<char*> words) {
  for (char* word : words) {
    const std::string_view credentials = credentials_in(word);
    if (!credentials.empty()) std::fill_n(word + (credentials.data() - word), credentials.size(), '*');
  }
}

}  // namespace rdbkit
