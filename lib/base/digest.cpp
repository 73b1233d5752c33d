#include "lib/base/digest.hpp"

#include <random>

#define XXH_INLINE_ALL
#ifdef __clang_analyzer__
#undef XXH_INLINE_ALL
#endif
#include <xxhash.h>

#include "lib/base/bytes.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

std::uint64_t process_seed() {
  static const std::uint64_t seed = [] {
    std::random_device device;
    return std::uint64_t{device()} << 32 | device();
  }();
  return seed;
}

constexpr std::uint64_t integer_salt = UINT64_MAX / 3;

// A bijection that spreads each bit over all the others.
std::uint64_t scatter(std::uint64_t value) {
  value *= 0x9E3779B97F4A7C15;
  return (value ^ (value >> 32)) * 0xD6E8FEB86659FD93;
}

// With the size a constant, XXH3 is a few multiplications and no branch.
[[gnu::flatten]] inline Digest digest_of_words(std::uint64_t first, std::uint64_t second) {
  const std::array words = {first, second};
  const XXH128_hash_t hash = XXH3_128bits_withSeed(words.data(), sizeof words, process_seed());
  return {hash.high64, hash.low64};
}

// The salt is not put into the seed: for short inputs, a change of seed can be undone by a change of input.
Digest salted(Digest digest, std::uint64_t salt) { return {digest.high ^ scatter(salt), digest.low ^ salt << 56}; }

// Text of 4 to 16 bytes, as most members are. Four loads that may overlap cover it, with no branch on its size.
class ShortText {
 public:
  static bool holds(std::string_view text) { return text.size() >= 4 && text.size() <= 16; }

  explicit ShortText(std::string_view text) : size_(text.size()) {
    const auto four_at = [&](std::size_t at) { return std::uint64_t{load<std::uint32_t>(text.data() + at)}; };
    const std::size_t step = size_ / 8 * 4;
    front_ = four_at(0) << 32 | four_at(step);
    back_ = four_at(size_ - 4) << 32 | four_at(size_ - 4 - step);
  }

  // Digits and the minus sign are all below 0x40, and letters are not.
  bool may_be_integer() const { return ((front_ | back_) & each_byte * 0xC0) == 0; }
  Digest digest() const {
    const Digest of_words = digest_of_words(front_, back_);
    return {of_words.high, of_words.low ^ size_};
  }

 private:
  std::uint64_t size_;
  std::uint64_t front_ = 0;
  std::uint64_t back_ = 0;
};

}  // namespace

[[gnu::flatten]] Digest digest_of(std::string_view bytes, std::uint64_t salt) {
  if (ShortText::holds(bytes)) return salted(ShortText(bytes).digest(), salt);
  const XXH128_hash_t hash = XXH3_128bits_withSeed(bytes.data(), bytes.size(), process_seed());
  return salted({hash.high64, hash.low64}, salt);
}

[[gnu::flatten]] Digest digest_of_element(Element element) {
  if (!element.is_integer() && ShortText::holds(element.bytes())) {
    if (const ShortText text(element.bytes()); !text.may_be_integer()) return text.digest();
  }
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (!integer) return digest_of(element.bytes());
  return salted(digest_of_words(static_cast<std::uint64_t>(*integer), 0), integer_salt);
}

[[gnu::flatten]] Digest digest_of_pair(Element first, Element second) {
  const Digest left = digest_of_element(first);
  const Digest right = digest_of_element(second);
  return digest_of_words(scatter(left.high) + right.high, scatter(left.low) + right.low);
}

std::uint64_t lasting_hash(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

Digest lasting_digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.high64, hash.low64};
}

[[gnu::flatten]] Digest chain_digest(Digest start, Element element) {
  const Digest next = digest_of_element(element);
  return digest_of_words(start.high ^ next.high, start.low ^ next.low);
}

Digest chain_digest(Digest start, std::uint64_t number) { return digest_of_words(start.high ^ number, start.low); }

}  // namespace rdbkit
