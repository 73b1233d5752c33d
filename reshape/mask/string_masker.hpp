// The stand-in of a string: as many bytes, and another for each other string.
//
//   text      Each word is replaced. Spaces and punctuation stay. In what starts like JSON so do the escapes, though
//             \u00e9 is a letter.
//   binary    Whatever is not UTF-8, or has control characters. Runs of four ASCII letters and digits or more are
//             replaced as words. All the rest is shuffled as one, since single letters, as in UTF-16, could be guessed
//             by how often they come. A start such as user:12: counts as text.
#pragma once

#include "base/buffer.hpp"
#include "base/numbers.hpp"
#include "reshape/mask/plain_masker.hpp"

namespace rdbkit {

// For one thread.
class StringMasker {
 public:
  enum class Escapes {
    none,
    json,
    nested,  // There may be JSON in a string of it, so the last of any number of backslashes starts one.
  };

  explicit StringMasker(MaskKey& key) : key_(key), rows_(key.shuffler), words_(key), plain_(key, words_) {}
  StringMasker(const StringMasker&) = delete;
  StringMasker& operator=(const StringMasker&) = delete;

  MaskKey& key() const { return key_; }
  PlainMasker& plain() { return plain_; }

  // The result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // The result lasts until the next call of this.
  std::string_view mask(std::string_view bytes) { return mask(bytes, room_); }
  // As for its text.
  std::int64_t mask_integer(std::int64_t number) {
    if (may_keep_numbers_) return mask_as_text(number);
    return with_sign_of(number, key_.numbers.mask(magnitude_of(number)));
  }
  // Those of the elements that are integers, in place.
  void mask_integers(std::span<Element> elements);

 private:
  static std::int64_t with_sign_of(std::int64_t number, std::uint64_t magnitude) {
    return static_cast<std::int64_t>(number < 0 ? 0 - magnitude : magnitude);
  }
  std::int64_t mask_as_text(std::int64_t number);

  // For a padded text that has been masked up to `start`, where it stops being plain.
  void mask_rest(std::string_view text, std::size_t start, char* out);
  // These two find a copy of the text in `out`.
  std::size_t mask_any_word(std::string_view text, std::size_t start, Escapes escapes, char* out);
  void mask_binary(std::string_view bytes, char* out);
  void shuffle_rest(std::span<char> bytes, std::size_t offset);

  MaskKey& key_;
  bool may_keep_numbers_ = key_.may_keep_numbers();
  RowShuffler rows_;
  WordMasker words_;
  PlainMasker plain_;

  Buffer padded_;
  Buffer room_;
  std::vector<std::uint64_t> magnitudes_;
  std::u32string word_;
  std::u32string places_;         // In the order of bytes.
  std::vector<bool> is_in_word_;  // For each byte of a binary string.
};

}  // namespace rdbkit
