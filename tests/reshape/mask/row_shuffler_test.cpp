#include "lib/reshape/mask/row_shuffler.hpp"

#include <map>
#include <set>

#include <doctest/doctest.h>

namespace rdbkit {
namespace {

Alphabet alphabet_in_row(char32_t character) {
  if (character > 0x7F) return alphabet_beyond_ascii(character);
  return is_ascii_digit(character) ? Alphabet{U'0', 10} : Alphabet{U'a', 26};
}

std::u32string first_of_each_alphabet(std::u32string row) {
  for (char32_t& character : row) character = alphabet_in_row(character).first;
  return row;
}

TEST_CASE("Each small range is permuted, and any order of it can come out") {
  const Shuffler shuffler("seed");
  for (std::uint64_t count = 1; count <= 40; ++count) {
    std::set<std::uint64_t> results;
    for (std::uint64_t number = 0; number < count; ++number) results.insert(shuffler.shuffle(number, count));
    CHECK(results.size() == count);
    CHECK(*results.rbegin() == count - 1);
  }
  std::map<std::uint64_t, unsigned> times_by_order;
  for (std::uint64_t context = 0; context < 24'000; ++context) {
    std::uint64_t order = 0;
    for (std::uint64_t number = 0; number < 4; ++number) order = 4 * order + shuffler.shuffle(number, 4, context);
    ++times_by_order[order];
  }
  CHECK(times_by_order.size() == 24);
  for (const auto& order : times_by_order) CHECK(order.second == doctest::Approx(1000).epsilon(0.15));
}

TEST_CASE("Rows that differ in their last three characters get different stand-ins, in the same alphabets") {
  const Shuffler shuffler("seed");
  RowShuffler rows(shuffler);
  // Among these, limbs end in every place, and hold both their least and their greatest value.
  for (const char32_t filler : {U'0', U'9', U'z', U'\u4E00', U'\u9FFF'}) {
    for (std::size_t size = 0; size < 32; ++size) {
      std::set<std::u32string> results;
      for (unsigned ending = 0; ending < 1000; ++ending) {
        std::u32string row(size, filler);
        for (const unsigned digit : {ending / 100, ending / 10 % 10, ending % 10})
          row += static_cast<char32_t>(U'0' + digit);
        const std::u32string alphabets = first_of_each_alphabet(row);
        rows.shuffle(row, alphabet_in_row);
        CHECK((first_of_each_alphabet(row) == alphabets));
        results.insert(row);
      }
      CHECK(results.size() == 1000);
    }
  }
}

TEST_CASE("A change anywhere in a row changes all of its stand-in") {
  const Shuffler shuffler("seed");
  RowShuffler rows(shuffler);
  for (const std::size_t size : {std::size_t{20}, std::size_t{45}, RowShuffler::longest_row}) {
    std::u32string usual(size, U'a');
    rows.shuffle(usual, alphabet_in_row);
    for (const std::size_t place : {std::size_t{0}, size / 2, size - 1}) {
      std::u32string changed(size, U'a');
      changed[place] = U'b';
      rows.shuffle(changed, alphabet_in_row);
      std::size_t same = 0;
      for (std::size_t at = 0; at < size; ++at) same += usual[at] == changed[at] ? 1U : 0U;
      CHECK(same <= 3 + size / 16);
    }
  }
}

}  // namespace
}  // namespace rdbkit
