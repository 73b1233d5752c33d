#include "reshape/mask/plain_masker.hpp"

#include <random>

#include <doctest/doctest.h>

namespace rdbkit {
namespace {

std::string random_ascii_word(std::mt19937_64& random) {
  constexpr std::array<std::string_view, 5> alphabets = {"0123456789", "01eE", "09afAF", "0afgZ", "aeuz"};
  const std::string_view alphabet = alphabets[random() % alphabets.size()];
  std::string word(1 + random() % (random() % 4 == 0 ? 70 : 5), ' ');
  for (char& character : word) character = alphabet[random() % alphabet.size()];
  return word;
}

}  // namespace

TEST_CASE("The quick ways for letters, numbers and IDs give the stand-ins of the general one") {
  for (const bool has_globs : {false, true}) {
    std::mt19937_64 random(1);
    ClearWords kept;
    for (int count = 0; count < 500; ++count) kept.add_words_of("a" + random_ascii_word(random));
    if (has_globs) kept.kept_globs = {"1?", "0a?f"};
    MaskKey key("seed", kept);
    WordMasker words(key);
    PlainMasker plain(key, words);

    std::string text;
    std::string wanted;
    for (int count = 0; count < 20'000; ++count) {
      const std::string word = random_ascii_word(random);
      std::u32string characters(word.begin(), word.end());
      words.mask(characters, false);
      text += word + ":";
      wanted += utf8_of(characters) + ":";
    }
    const std::string padded = text + std::string(PlainMasker::padding, ' ');
    std::string masked(padded.size(), '\0');
    REQUIRE(plain.mask_start(std::string_view(padded).substr(0, text.size()), masked.data()) == text.size());
    CHECK(masked.starts_with(wanted));
  }
}

}  // namespace rdbkit
