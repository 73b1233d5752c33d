// The stand-in of a string that has no format: as many bytes, and another for each other string.
//
//   text      Each word is replaced, and so is each date, time and UUID as a whole. Spaces and punctuation stay.
//   binary    Whatever is not UTF-8, or has control characters. Runs of four ASCII letters and digits or more are
//             replaced as words. All the rest is shuffled as one, since single letters, as in UTF-16, could be guessed
//             by how often they come. A start such as user:12: counts as text.
#pragma once

#include "lib/base/buffer.hpp"
#include "lib/reshape/mask/word_cache.hpp"
#include "lib/reshape/mask/word_masker.hpp"

namespace rdbkit {

class SpeltTime;

// For one thread.
class StringMasker {
 public:
  explicit StringMasker(MaskKey& key);
  StringMasker(const StringMasker&) = delete;
  StringMasker& operator=(const StringMasker&) = delete;

  MaskKey& key() const { return key_; }
  static bool is_binary(std::string_view bytes);

  // The result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // As for its text.
  std::int64_t mask_integer(std::int64_t number);

  // Each of these finds a copy of its string in `out`.
  // It must be UTF-8, and stays so whatever characters it has.
  void mask_text(std::string_view text, char* out);
  void mask_binary(std::string_view bytes, char* out);
  // Word by word, for the text of a number.
  void mask_words(std::string_view text, char* out);
  // Only the words that --mask-also names.
  void mask_on_request(std::string_view text, char* out);

 private:
  // Each of these masks what starts at `start` in the text, and returns its size in bytes.
  // That is 0 if no word starts there.
  std::size_t mask_word(std::string_view text, std::size_t start, char* out);
  std::size_t mask_uuid(std::string_view text, std::size_t start, char* out);
  std::size_t mask_time(const SpeltTime& time, std::string_view text, std::size_t start, char* out);

  void add_if_kept(std::vector<std::string_view>& affixes, std::string_view affix) const;
  std::size_t size_of_prefix(std::string_view text) const;
  void shuffle_controls(std::span<char> text);
  void shuffle_rest(std::span<char> bytes, std::size_t offset);

  MaskKey& key_;
  RowShuffler rows_;
  WordMasker words_;
  WordCache cache_;
  std::vector<std::string_view> prefixes_;  // That stay.
  std::vector<std::string_view> suffixes_;

  std::array<char32_t, RowShuffler::longest_row> word_{};  // A longer word is taken as several.
  std::u32string places_;                                  // In the order of bytes.
  std::vector<bool> is_in_word_;                           // For each byte of a binary string.
};

}  // namespace rdbkit
