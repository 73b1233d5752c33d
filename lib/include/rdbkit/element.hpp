// One string of a Redis value.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>

namespace rdbkit {
namespace detail {
[[noreturn, gnu::cold]] void fail_as_integer(std::int64_t integer);
[[noreturn, gnu::cold]] void fail_as_bytes();
}  // namespace detail

// Borrowed bytes, or an integer that stands for its decimal text. To a server Element(12) and Element("12") are the
// same; the integer form only spares a conversion where the file holds one. Any element may come in either form, so
// to get its text, print it with << or call to_string().
class Element {
 public:
  // Room for the text of any 64-bit integer.
  using Digits = std::array<char, 20>;

  constexpr Element() = default;
  // From a string_view, a string or a literal. The bytes must outlive the element.
  template <std::convertible_to<std::string_view> Text>
  constexpr Element(const Text& text) {  // NOLINT(google-explicit-constructor): text is an element.
    const std::string_view bytes = text;
    if (bytes.data() != nullptr) data_ = bytes.data();
    word_ = bytes.size();
  }
  constexpr explicit Element(std::int64_t integer) : data_(nullptr), word_(static_cast<std::uint64_t>(integer)) {}
  // Neither is an integer in the sense that its user would mean.
  template <typename Other>
  requires std::floating_point<Other> || std::same_as<Other, char> || std::same_as<Other, bool>
  explicit Element(Other) = delete;

  constexpr bool is_integer() const { return data_ == nullptr; }
  // Throws Error unless is_integer().
  constexpr std::int64_t integer() const {
    if (!is_integer()) detail::fail_as_bytes();
    return static_cast<std::int64_t>(word_);
  }
  // Throws Error if is_integer().
  constexpr std::string_view bytes() const {
    if (is_integer()) detail::fail_as_integer(integer());
    return {data_, static_cast<std::size_t>(word_)};
  }

  // The text in either form, without allocating. An integer is printed into `digits`.
  std::string_view text(Digits& digits) const {
    if (!is_integer()) return bytes();
    const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), integer()).ptr;
    return {digits.data(), static_cast<std::size_t>(end - digits.data())};
  }

  std::string to_string() const {
    Digits digits;
    return std::string(text(digits));
  }

  // Writes the text as it is, with no quotes and no escapes.
  template <typename Traits>
  friend std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out, Element element) {
    Digits digits;
    return out << element.text(digits);
  }

 private:
  const char* data_ = "";
  std::uint64_t word_ = 0;  // The size, or the integer.
};

}  // namespace rdbkit
