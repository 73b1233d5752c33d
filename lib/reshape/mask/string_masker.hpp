// The stand-in of a string: as many bytes, and another for each other string.
//
//   text      Each word is replaced. Spaces and punctuation stay. In what starts like JSON so do the escapes, though
//             \u00e9 is a letter.
//   binary    Whatever is not UTF-8, or has control characters. Runs of four ASCII letters and digits or more are
//             replaced as words. All the rest is shuffled as one, since single letters, as in UTF-16, could be guessed
//             by how often they come. A start such as user:12: counts as text.
#pragma once

#include "lib/base/buffer.hpp"
#include "lib/reshape/mask/word_cache.hpp"
#include "lib/reshape/mask/word_masker.hpp"

namespace rdbkit {

// For one thread.
class StringMasker {
 public:
  enum class Escapes {
    none,
    json,
    nested,  // There may be JSON in a string of it, so the last of any number of backslashes starts one.
  };

  explicit StringMasker(MaskKey& key) : key_(key), rows_(key.shuffler), words_(key) {}
  StringMasker(const StringMasker&) = delete;
  StringMasker& operator=(const StringMasker&) = delete;

  MaskKey& key() const { return key_; }

  // The result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // The result lasts until the next call of this.
  std::string_view mask(std::string_view bytes) { return mask(bytes, room_); }
  // As for its text.
  std::int64_t mask_integer(std::int64_t number);

 private:
  // Each of these finds a copy of its text in `out`.
  void mask_text(std::string_view text, char* out);
  // Masks the word that the text starts with, and returns its size in bytes. That is 0 if it starts with none.
  std::size_t mask_word(std::string_view text, Escapes escapes, bool follows_backslash, char* out);
  void mask_binary(std::string_view bytes, char* out);
  void shuffle_rest(std::span<char> bytes, std::size_t offset);

  MaskKey& key_;
  RowShuffler rows_;
  WordMasker words_;
  WordCache cache_;

  Buffer room_;
  std::array<char32_t, RowShuffler::longest_row> word_{};  // A longer word is taken as several.
  std::u32string places_;                                  // In the order of bytes.
  std::vector<bool> is_in_word_;                           // For each byte of a binary string.
};

}  // namespace rdbkit
