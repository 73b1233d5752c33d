// The stand-in of a string: as many bytes, and another for each other string.
//
//   text      Each word is replaced. Spaces and punctuation stay. In what starts like JSON so do the escapes, though
//             \u00e9 is a letter.
//   binary    Whatever is not UTF-8, or has control characters. Runs of four ASCII letters and digits or more are
//             replaced as words. All the rest is shuffled as one, since single letters, as in UTF-16, could be guessed
//             by how often they come. A start such as user:12: counts as text.
#pragma once

#include <array>

#include "base/buffer.hpp"
#include "reshape/mask/word_masker.hpp"

namespace rdbkit {

// For one thread.
class StringMasker {
 public:
  static constexpr std::size_t longest_word = RowShuffler::longest_row;  // A longer one is taken as several.
  enum class Escapes {
    none,
    json,
    nested,  // There may be JSON in a string of it, so the last of any number of backslashes starts one.
  };

  StringMasker(const Shuffler& shuffler, ClearWords& clear_words)
      : rows_(shuffler), words_(shuffler, clear_words) {}

  // The result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // As for its text.
  std::int64_t mask_integer(std::int64_t number);

 private:
  static constexpr std::size_t longest_remembered = 16;
  static constexpr unsigned remembered_bits = 13;
  // The bytes of a word, and then zeros.
  struct ShortWord {
    std::uint64_t first = 0;
    std::uint64_t second = 0;
  };
  struct Remembered {
    ShortWord word;
    ShortWord stand_in;
  };
  // Two words of one hash, in one line of the cache.
  struct alignas(64) RememberedPair {
    std::array<Remembered, 2> words;  // The newer first.
  };

  // All these read and write up to `longest_remembered` bytes past the end.
  bool mask_text(std::string_view text, char* out);
  void mask_ascii_word(const char* word, std::size_t size, char* out);
  void compute_ascii_word(const char* word, std::size_t size, char* out);
  std::size_t mask_any_word(std::string_view text, std::size_t start, Escapes escapes, char* out);
  void mask_binary(std::string_view bytes, char* out);
  void shuffle_rest(std::span<char> bytes, std::size_t offset);

  RowShuffler rows_;
  WordMasker words_;

  Buffer padded_;
  std::u32string word_;
  std::vector<char32_t> ascii_word_ = std::vector<char32_t>(longest_word);
  std::u32string places_;         // In the order of bytes.
  std::vector<bool> is_in_word_;  // For each byte of a binary string.
  std::vector<RememberedPair> remembered_ = std::vector<RememberedPair>(std::size_t{1} << remembered_bits);
};

}  // namespace rdbkit
