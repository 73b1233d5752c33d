// Plain text is ASCII with no backslash, and with no control character but tabs and line breaks. Most strings are.
// Their words are found 64 bytes at a time, and the stand-ins of the latest words are remembered.
#pragma once

#include <array>

#include "base/byte_block.hpp"
#include "reshape/mask/word_masker.hpp"

namespace rdbkit {

// For one thread.
class PlainMasker {
 public:
  static constexpr std::size_t longest_word = RowShuffler::longest_row;  // A longer one is taken as several.
  // So many spaces must follow a text, and `out` must have as much room after its stand-in.
  static constexpr std::size_t padding = 64;

  PlainMasker(MaskKey& key, WordMasker& words)
      : numbers_(key.numbers), may_keep_numbers_(key.may_keep_numbers()), words_(words) {}

  // It stops before the first byte that is not plain, or before the word that this follows. Returns how far it came.
  // Some of the text after that is copied to `out`.
  std::size_t mask_start(std::string_view text, char* out);
  // For ASCII letters and digits within a padded text. It finds a copy of them in `out`, and may copy what follows.
  void mask_word(std::string_view word, char* out);

 private:
  static constexpr std::size_t longest_remembered = byte_block_size;
  static constexpr unsigned remembered_bits = 13;
  struct Remembered {
    ByteBlock word{};    // And then zeros.
    ByteBlock change{};  // The bits in which its stand-in differs.
  };
  // Two words of one hash, in one line of the cache.
  struct alignas(64) RememberedPair {
    std::array<Remembered, 2> words;  // The newer first.
  };

  template <auto WindowAt>
  std::size_t mask_windows(std::string_view text, char* out);
  std::size_t mask_windows_avx2(std::string_view text, char* out);

  // For one word, with the copies in `out` that mask_word() describes.
  void mask_letters(const char* word, std::size_t size, char* out, RememberedPair* table);
  void compute_and_remember(const char* word, std::size_t size, char* out, RememberedPair& place);
  void mask_digits(const char* word, std::size_t size, char* out);

  NumberMasker& numbers_;
  bool may_keep_numbers_;
  WordMasker& words_;
  std::vector<RememberedPair> remembered_ = std::vector<RememberedPair>(std::size_t{1} << remembered_bits);
};

// Of the ASCII letters and digits that a padded text starts with. It is `longest_word` at most.
std::size_t size_of_ascii_word(const char* text);

}  // namespace rdbkit
