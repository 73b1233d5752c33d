// The stand-in of one word. Different words have different ones.
#pragma once

#include "lib/reshape/mask/mask_key.hpp"
#include "lib/reshape/mask/row_shuffler.hpp"

namespace rdbkit {

// For one thread.
class WordMasker {
 public:
  explicit WordMasker(MaskKey& key) : clear_words_(key.clear_words), numbers_(key.numbers), rows_(key.shuffler) {}

  void mask(std::span<char32_t> word);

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
    bool is_uuid = false;  // Its version and its variant stay.

    friend bool operator==(const Traits&, const Traits&) = default;
  };

  static Counts counts_of(std::u32string_view word);
  Traits traits_of(std::u32string_view word, Counts counts) const;
  void shuffle(std::span<char32_t> word, const Traits& traits);
  void note_kept(std::string_view word);

  ClearWords& clear_words_;
  const NumberMasker& numbers_;
  RowShuffler rows_;
  std::string latest_kept_;
};

}  // namespace rdbkit
