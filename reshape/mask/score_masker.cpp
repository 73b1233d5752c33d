#include "reshape/mask/score_masker.hpp"

#include <cfloat>
#include <cmath>

#include "base/numbers.hpp"

namespace rdbkit {
namespace {

[[gnu::noinline]] double mask_score_as_text(double score, StringMasker& masker) {
  DoubleText digits;
  const std::string_view text = shortest_text(score, digits);
  const std::size_t exponent = std::min(text.find('e'), text.size());
  masker.mask(text.substr(0, exponent)).copy(digits.data(), exponent);
  return std::clamp(parse_double(text).value_or(0), -DBL_MAX, DBL_MAX);
}

}  // namespace

double mask_score(double score, StringMasker& masker) {
  if (!std::isfinite(score) || score == 0) return score;
  constexpr double finest_short_fraction = 256;
  const double magnitude = std::fabs(score);
  if (magnitude >= 0x1p63) return mask_score_as_text(score, masker);
  const auto whole = static_cast<std::int64_t>(magnitude);
  const double steps = (magnitude - static_cast<double>(whole)) * finest_short_fraction;
  const auto fraction = static_cast<unsigned>(steps);
  if (fraction != steps) return mask_score_as_text(score, masker);

  auto masked = static_cast<double>(masker.mask_integer(whole));
  if (fraction != 0) {
    // The last bit stays, and with it the number of decimals.
    const int last_bit = std::countr_zero(fraction);
    const std::uint64_t others = masker.key().shuffler.shuffle(fraction >> last_bit >> 1, 128U >> last_bit,
                                                               static_cast<std::uint64_t>(whole));
    masked += static_cast<double>((2 * others + 1) << last_bit) / finest_short_fraction;
  }
  return std::copysign(masked, score);
}

}  // namespace rdbkit
