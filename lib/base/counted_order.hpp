// Puts a few numbers in order by counting, for each, those that are less. That takes more steps than std::sort(), but
// several at a time, and with no branch to mispredict.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

namespace rdbkit {

// For numbers of four or eight bytes.
template <typename Number>
class CountedOrder {
 public:
  static constexpr std::size_t most_numbers = 128;
  using Place = std::conditional_t<sizeof(Number) == 4, std::int32_t, std::int64_t>;

  void add(Number number) { numbers_[count_++] = number; }
  Number operator[](std::size_t index) const { return numbers_[index]; }

  // Where each belongs, in the order in which they were added. Equal numbers get the same place.
  std::span<const Place> places() {
    std::fill_n(&numbers_[count_], step, Number());
    for (std::size_t first = 0; first < count_; first += step) {
      const Numbers front = numbers_at(first);
      const Numbers back = numbers_at(first + lanes);
      Places front_places{};
      Places back_places{};
      for (std::size_t other = 0; other < count_; ++other) {
        front_places -= reinterpret_cast<Places>(front > numbers_[other]);  // True is -1.
        back_places -= reinterpret_cast<Places>(back > numbers_[other]);
      }
      std::memcpy(&places_[first], &front_places, sizeof(Places));
      std::memcpy(&places_[first + lanes], &back_places, sizeof(Places));
    }
    return {places_.data(), count_};
  }

 private:
  using Numbers [[gnu::vector_size(16)]] = Number;
  using Places [[gnu::vector_size(16)]] = Place;
  static constexpr std::size_t lanes = 16 / sizeof(Number);
  static constexpr std::size_t step = 2 * lanes;

  Numbers numbers_at(std::size_t index) const {
    Numbers some;
    std::memcpy(&some, &numbers_[index], sizeof some);
    return some;
  }

  std::array<Number, most_numbers + step> numbers_;
  std::array<Place, most_numbers> places_;
  std::size_t count_ = 0;
};

}  // namespace rdbkit
