// The stand-in of one word, or of one number. Different words have different ones.
#pragma once

#include <array>

#include "reshape/mask/clear_words.hpp"
#include "reshape/mask/row_shuffler.hpp"

namespace rdbkit {

// For one thread.
class WordMasker {
 public:
  WordMasker(const Shuffler& shuffler, ClearWords& clear_words) : shuffler_(shuffler), clear_words_(clear_words) {}

  // After a backslash, the stand-in must not make that an escape.
  void mask(std::span<char32_t> word, bool follows_backslash = false);
  // As for its digits. It keeps their number, and its width in every encoding.
  std::uint64_t mask_magnitude(std::uint64_t number);
  bool may_keep_numbers() const { return !clear_words_.kept_globs.empty(); }

 private:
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

  Traits traits_of(std::u32string_view word, bool follows_backslash) const;
  void shuffle(std::span<char32_t> word, const Traits& traits);

  const Shuffler& shuffler_;
  ClearWords& clear_words_;
  RowShuffler rows_{shuffler_};
  std::array<std::vector<std::uint16_t>, 64> memories_;  // For each range of magnitudes.
};

}  // namespace rdbkit
