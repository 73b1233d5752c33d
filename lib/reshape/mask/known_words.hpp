// What known_words.txt says: the everyday words of programs, and the fixed names and values of frameworks.
#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace rdbkit {

// An everyday word in any case, or its plural. Several may be joined, as in createdAt, and a digit may end them.
bool is_program_word(std::string_view word);

// The file explains each member.
struct Framework {
  bool has_key(std::string_view key) const;

  std::string_view name;
  std::vector<std::string_view> keys;
  std::vector<std::string_view> names;
  std::vector<std::string_view> words;
  std::vector<std::string_view> prefixes;
  std::vector<std::string_view> suffixes;
  std::vector<std::string_view> settings;
  std::vector<std::string_view> key_settings;
  std::vector<std::string_view> echoes;
  std::vector<std::string_view> key_echoes;
};

std::span<const Framework> known_frameworks();

}  // namespace rdbkit
