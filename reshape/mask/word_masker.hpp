// The stand-in of one word. Different words have different ones.
#pragma once

#include "reshape/mask/mask_key.hpp"
#include "reshape/mask/row_shuffler.hpp"

namespace rdbkit {

// For one thread.
class WordMasker {
 public:
  explicit WordMasker(MaskKey& key) : clear_words_(key.clear_words), numbers_(key.numbers), rows_(key.shuffler) {}

  // After a backslash, the stand-in must not make that an escape.
  void mask(std::span<char32_t> word, bool follows_backslash);
  // The same, and quicker.
  void mask_ascii(std::span<char> word);
  // Quicker still, for a word of two letters or more, with a digit before one of them. It finds a copy of the word in
  // `out`. Both must be followed by a block of any bytes.
  void mask_id(std::string_view word, char* out);

 private:
  struct Counts {
    std::size_t digits = 0;
    std::size_t hex_characters = 0;
  };

  // What a stand-in has in common with its word, beyond the alphabet of each character.
  struct Traits {
    bool is_clear = false;
    std::size_t clear_stem = 0;  // Of user in user12.
    bool is_hex_number = false;
    bool is_decimal = false;    // After that stem.
    bool has_exponent = false;  // It may be part of a JSON number, as 5e3 is.
    bool has_risky_exponent = false;
    bool has_leading_zero = false;
    bool starts_escape = false;

    friend bool operator==(const Traits&, const Traits&) = default;
  };

  template <typename Char>
  static Counts counts_of(std::basic_string_view<Char> word);
  template <typename Char>
  Traits traits_of(std::basic_string_view<Char> word, Counts counts, bool follows_backslash) const;
  template <typename Char>
  void mask_word(std::span<Char> word, bool follows_backslash);
  template <typename Char>
  void shuffle(std::span<Char> word, const Traits& traits);
  void note_kept(std::string_view word);

  ClearWords& clear_words_;
  NumberMasker& numbers_;
  RowShuffler rows_;
  std::string latest_kept_;
};

}  // namespace rdbkit
