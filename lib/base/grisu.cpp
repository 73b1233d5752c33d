#include "lib/base/grisu.hpp"

#include <array>
#include <bit>
#include <numbers>
#include <vector>

namespace rdbkit {
namespace {

__extension__ using Wide = unsigned __int128;

// fraction * 2^exponent
struct BinaryNumber {
  std::uint64_t fraction;
  int exponent;
};

constexpr int lowest_power = -348;
constexpr int power_step = 8;
constexpr std::size_t power_count = 87;

// 10^power, rounded to 64 bits. It is worked out exactly, in a long number with enough bits below the point.
BinaryNumber power_of_ten(int power) {
  constexpr int words_below_point = 22;
  std::vector<std::uint64_t> words(words_below_point);  // The lowest first.
  words.push_back(1);
  for (; power > 0; --power) {
    Wide carry = 0;
    for (std::uint64_t& word : words) {
      carry += Wide{word} * 10;
      word = static_cast<std::uint64_t>(carry);
      carry >>= 64;
    }
    if (carry != 0) words.push_back(static_cast<std::uint64_t>(carry));
  }
  for (; power < 0; ++power) {
    Wide rest = 0;
    for (std::size_t index = words.size(); index-- > 0;) {
      rest = rest << 64 | words[index];
      words[index] = static_cast<std::uint64_t>(rest / 10);
      rest %= 10;
    }
    if (words.back() == 0) words.pop_back();
  }
  const int zeros = std::countl_zero(words.back());
  const Wide top = (Wide{words.back()} << 64 | words[words.size() - 2]) << zeros;
  const int exponent = 64 * (static_cast<int>(words.size()) - 1 - words_below_point) - zeros;
  return {static_cast<std::uint64_t>((top + (Wide{1} << 63)) >> 64), exponent};
}

const BinaryNumber& cached_power(int index) {
  static const auto powers = [] {
    std::array<BinaryNumber, power_count> all{};
    for (std::size_t at = 0; at < power_count; ++at)
      all[at] = power_of_ten(lowest_power + power_step * static_cast<int>(at));
    return all;
  }();
  return powers.at(static_cast<std::size_t>(index));
}

// Of the power that leaves 32 to 60 bits below the point.
int index_of_power_for(int exponent) {
  constexpr double digits_per_bit = std::numbers::ln2 / std::numbers::ln10;
  int index =
      (static_cast<int>(-(exponent + static_cast<int>(power_count)) * digits_per_bit) - lowest_power) / power_step;
  while (true) {
    const int bits_below_point = -(exponent + cached_power(index).exponent + 64);
    if (bits_below_point >= 32 && bits_below_point <= 60) return index;
    index += bits_below_point > 60 ? 1 : -1;
  }
}

std::uint64_t rounded_product(std::uint64_t left, std::uint64_t right) {
  return static_cast<std::uint64_t>((Wide{left} * right + (Wide{1} << 63)) >> 64);
}

}  // namespace

DecimalNumber grisu2(double number) {
  constexpr std::uint64_t hidden_bit = std::uint64_t{1} << 52;
  const auto bits = std::bit_cast<std::uint64_t>(number);
  const auto biased_exponent = static_cast<int>(bits >> 52);
  const std::uint64_t fraction = (bits & (hidden_bit - 1)) | (biased_exponent > 0 ? hidden_bit : 0);

  // All that lies between the midpoints to the two neighbours reads back as the number.
  const int shift = std::countl_zero(2 * fraction + 1);
  const int exponent = (biased_exponent > 0 ? biased_exponent : 1) - 1075 - 1 - shift;
  const std::uint64_t lower_midpoint =
      fraction == hidden_bit ? (4 * fraction - 1) << (shift - 1) : (2 * fraction - 1) << shift;
  const int index = index_of_power_for(exponent);
  const BinaryNumber scale = cached_power(index);
  Wide high = rounded_product((2 * fraction + 1) << shift, scale.fraction) - 1;
  Wide width = high - (rounded_product(lower_midpoint, scale.fraction) + 1);
  Wide gap = high - rounded_product(2 * fraction << shift, scale.fraction);

  // Takes digits of the upper bound until what is left of it lies within the width.
  int place = 9;
  Wide unit = Wide{1'000'000'000} << -(exponent + scale.exponent + 64);
  while (place >= 0 ? high % unit > width : high % unit >= width) {
    if (place > 0) {
      unit /= 10;
    } else {
      high *= 10;
      width *= 10;
      gap *= 10;
    }
    --place;
  }

  // Then steps down for as long as that comes nearer to the number itself.
  auto digits = static_cast<std::uint64_t>(high / unit);
  Wide rest = high % unit;
  while (rest < gap && width - rest >= unit && (rest + unit < gap || gap - rest > rest + unit - gap)) {
    --digits;
    rest += unit;
  }
  return {digits, place - lowest_power - power_step * index};
}

}  // namespace rdbkit
