#include "lib/analysis/stats/stray_tokens.hpp"

#include <algorithm>
#include <array>

namespace rdbkit {
namespace {

// A stray has at most one in so many of its host's keys.
constexpr std::uint64_t stray_share = 50;
// One or two may be names that someone chose.
constexpr std::size_t fewest_strays = 3;

bool is_capital(char byte) { return byte >= 'A' && byte <= 'Z'; }

bool may_be_stray(const Pattern& pattern) {
  constexpr std::uint8_t sure_sign = 1;
  constexpr std::uint8_t sign_if_rare = 2;
  const std::string& text = pattern.text;
  const bool is_rare = pattern.count.tally.keys <= 2;
  static constexpr auto signs = [] {
    std::array<std::uint8_t, 256> table{};
    for (std::size_t capital = 'A'; capital <= 'Z'; ++capital) table[capital] = sign_if_rare;
    table['-'] = table['_'] = sure_sign;
    return table;
  }();
  unsigned found = 0;
  for (const char byte : text) found |= signs[static_cast<std::uint8_t>(byte)];
  return (found & sure_sign) != 0 || (is_rare && found != 0);
}

bool is_like_token(std::string_view middle, std::uint64_t keys) {
  const auto is_of_token = [](char byte) {
    return is_capital(byte) || (byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9') ||
           std::string_view("*-_+=").find(byte) != std::string_view::npos;
  };
  if (middle.size() < 2 || !std::all_of(middle.begin(), middle.end(), is_of_token)) return false;
  if (middle.find_first_not_of("*-_") == std::string_view::npos) return true;
  constexpr std::size_t shortest_token = 16;
  const bool is_partly_folded = middle.find('*') != std::string_view::npos;
  return keys <= 2 && (is_partly_folded ||
                       (middle.size() >= shortest_token && std::any_of(middle.begin(), middle.end(), is_capital)));
}

// In the place of one of the host's stars.
bool has_strayed_from(const Pattern& host, std::size_t star, const Pattern& pattern) {
  const std::string_view start = std::string_view(host.text).substr(0, star);
  const std::string_view end = std::string_view(host.text).substr(star + 1);
  const std::string_view text = pattern.text;
  if (text.size() <= host.text.size() || !text.starts_with(start) || !text.ends_with(end)) return false;
  const Tally& tally = pattern.count.tally;
  const Tally& all = host.count.tally;
  constexpr std::uint64_t max_times_the_mean = 10;
  return tally.keys <= all.keys / stray_share &&
         tally.memory_bytes / (max_times_the_mean * std::max<std::uint64_t>(tally.keys, 1)) <=
             all.memory_bytes / all.keys &&
         is_like_token(text.substr(start.size(), text.size() - start.size() - end.size()), tally.keys);
}

}  // namespace

void gather_stray_tokens(std::vector<Pattern>& patterns) {
  std::vector<Pattern> hosts;
  std::vector<Pattern*> candidates;
  for (Pattern& pattern : patterns) {
    if (pattern.count.tally.keys >= stray_share) hosts.push_back(pattern);
    if (may_be_stray(pattern)) candidates.push_back(&pattern);
  }
  // The narrowest takes first.
  std::sort(hosts.begin(), hosts.end(), [](const Pattern& left, const Pattern& right) {
    return left.text.size() != right.text.size() ? left.text.size() > right.text.size() : left.text < right.text;
  });
  for (const Pattern& host : hosts) {
    for (std::size_t star = host.text.find('*'); star != std::string::npos; star = host.text.find('*', star + 1)) {
      const auto strays = std::partition(candidates.begin(), candidates.end(), [&](const Pattern* pattern) {
        return !has_strayed_from(host, star, *pattern);
      });
      if (static_cast<std::size_t>(candidates.end() - strays) < fewest_strays) continue;
      std::for_each(strays, candidates.end(), [&](Pattern* stray) { stray->text = host.text; });
      candidates.erase(strays, candidates.end());
    }
  }
}

bool may_be_stray_of(const Pattern& host, const Pattern& pattern) {
  if (host.count.tally.keys < stray_share || !may_be_stray(pattern)) return false;
  for (std::size_t star = host.text.find('*'); star != std::string::npos; star = host.text.find('*', star + 1)) {
    if (has_strayed_from(host, star, pattern)) return true;
  }
  return false;
}

}  // namespace rdbkit
