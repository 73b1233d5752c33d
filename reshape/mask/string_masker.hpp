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
#include "base/numbers.hpp"
#include "reshape/mask/plain_text.hpp"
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

  explicit StringMasker(MaskKey& key) : key_(key), rows_(key.shuffler), words_(key) {}

  MaskKey& key() const { return key_; }

  // The result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // The result lasts until the next call of this.
  std::string_view mask(std::string_view bytes) { return mask(bytes, room_); }
  // For plain text that ends with a whole word, with a copy of it in `out`. It reads up to a block past the end, and
  // copies that to `out` too.
  void mask_plain(std::string_view text, char* out);
  // As for its text.
  std::int64_t mask_integer(std::int64_t number) {
    if (may_keep_numbers_) return mask_as_text(number);
    return with_sign_of(number, key_.numbers.mask(magnitude_of(number)));
  }
  // Those of the elements that are integers, in place.
  void mask_integers(std::span<Element> elements);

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

  static std::int64_t with_sign_of(std::int64_t number, std::uint64_t magnitude) {
    return static_cast<std::int64_t>(number < 0 ? 0 - magnitude : magnitude);
  }
  std::int64_t mask_as_text(std::int64_t number);

  // All these find a copy of the string in `out`. They read and write up to a block past the end.
  bool mask_text(std::string_view text, char* out);
  void mask_plain_words(std::string_view text, char* out);
  void mask_plain_words_avx2(std::string_view text, char* out);
  void mask_ascii_word(const char* word, std::size_t size, char* out);
  void compute_and_remember(const char* word, std::size_t size, char* out, RememberedPair& place);
  void compute_ascii_word(const char* word, std::size_t size, char* out);
  std::size_t mask_any_word(std::string_view text, std::size_t start, Escapes escapes, char* out);
  void mask_binary(std::string_view bytes, char* out);
  void shuffle_rest(std::span<char> bytes, std::size_t offset);

  MaskKey& key_;
  bool may_keep_numbers_ = !key_.clear_words.kept_globs.empty();
  RowShuffler rows_;
  WordMasker words_;

  Buffer padded_;
  Buffer room_;
  std::vector<std::uint64_t> magnitudes_;
  std::u32string word_;
  std::u32string places_;         // In the order of bytes.
  std::vector<bool> is_in_word_;  // For each byte of a binary string.
  std::vector<RememberedPair> remembered_ = std::vector<RememberedPair>(std::size_t{1} << remembered_bits);
};

}  // namespace rdbkit
