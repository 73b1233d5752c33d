#include "lib/reshape/mask/score_masker.hpp"

#include <cfloat>
#include <cmath>

#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// A magnitude whose fraction has eight bits at most.
struct ShortScore {
  static constexpr double steps_in_one = 256;

  // It is empty for any other score, and for zero.
  explicit ShortScore(double score) {
    const double magnitude = std::fabs(score);
    if (!(magnitude < 0x1p63)) return;
    const auto truncated = static_cast<std::int64_t>(magnitude);
    const double exact_steps = (magnitude - static_cast<double>(truncated)) * steps_in_one;
    if (static_cast<unsigned>(exact_steps) != exact_steps) return;
    whole = truncated;
    steps = static_cast<unsigned>(exact_steps);
  }
  bool is_empty() const { return whole == 0 && steps == 0; }

  std::int64_t whole = 0;
  unsigned steps = 0;
};

// The last bit stays, and with it the number of decimals.
double masked_fraction_of(ShortScore score, const Shuffler& shuffler) {
  if (score.steps == 0) return 0;
  const int last_bit = std::countr_zero(score.steps);
  const std::uint64_t others =
      shuffler.shuffle(score.steps >> last_bit >> 1, 128U >> last_bit, static_cast<std::uint64_t>(score.whole));
  return static_cast<double>((2 * others + 1) << last_bit) / ShortScore::steps_in_one;
}

double mask_score_as_text(double score, StringMasker& masker) {
  if (!std::isfinite(score) || score == 0) return score;
  DoubleText digits;
  const std::string_view text = shortest_text(score, digits);
  const std::size_t exponent = std::min(text.find('e'), text.size());
  DoubleText masked;
  text.copy(masked.data(), text.size());
  masker.mask_words(text.substr(0, exponent), masked.data());
  return std::clamp(parse_double({masked.data(), text.size()}).value_or(0), -DBL_MAX, DBL_MAX);
}

}  // namespace

double mask_score(double score, StringMasker& masker) {
  const ShortScore parts(score);
  if (parts.is_empty()) return mask_score_as_text(score, masker);
  const auto whole = static_cast<double>(masker.mask_integer(parts.whole));
  return std::copysign(whole + masked_fraction_of(parts, masker.key().shuffler), score);
}

}  // namespace rdbkit
