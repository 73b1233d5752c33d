#include "lib/analysis/stats/random_tokens.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

namespace rdbkit {

bool has_capital(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char byte) { return byte >= 'A' && byte <= 'Z'; });
}

// Each pair of neighbours counts by how much likelier it is in random text than in a name, in tenths of a bit.
bool is_random(std::string_view run, int enough) {
  constexpr std::array<std::array<int, 4>, 4> evidence = {
      {{-10, 22, 24, -14}, {-6, 4, 30, -10}, {30, 30, -22, -27}, {-3, 7, -6, 6}}};
  if (run.size() < shortest_random || !has_capital(run)) return false;
  int sum = 0;
  std::size_t small_letters = 0;
  std::size_t digits = 0;
  for (std::size_t at = 1; at < run.size(); ++at) {
    const TokenClass previous = token_class_of(run[at - 1]);
    const TokenClass current = token_class_of(run[at]);
    if (previous == TokenClass::none || current == TokenClass::none) return false;  // A letter beyond ASCII.
    sum += evidence[static_cast<std::size_t>(previous)][static_cast<std::size_t>(current)];
    small_letters += current == TokenClass::small ? 1U : 0U;
    digits += current == TokenClass::numeral ? 1U : 0U;
  }
  return sum >= enough && (small_letters >= 2 || digits >= 3);
}

RandomToken token_at_start(std::string_view text) {
  RandomToken token;
  while (token.run < text.size() && token_class_of(text[token.run]) != TokenClass::none) ++token.run;
  // A slash is a separator, unless padding or a plus shows plain Base64.
  const bool is_plain_base64 = text.substr(token.run).starts_with('=') || text.find('+') < token.run;
  if (!is_plain_base64) token.run = std::min(token.run, text.find('/'));
  const std::string_view run = text.substr(0, token.run);
  for (std::size_t at = 0; at < run.size(); ++at) {
    const bool starts_name = at == token.prefix && token_class_of(run[at]) == TokenClass::capital;
    if (starts_name || token_class_of(run[at]) == TokenClass::small) continue;
    if (token_class_of(run[at]) != TokenClass::joint || at < token.prefix + 3 || !is_random(run.substr(at + 1)))
      break;
    token.prefix = at + 1;
  }
  if (is_random(run.substr(token.prefix)))
    token.end = std::min(text.find_first_not_of('=', token.run), text.size());
  return token;
}

}  // namespace rdbkit
