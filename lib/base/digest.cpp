#include "base/digest.hpp"

#include <random>

#define XXH_INLINE_ALL
#ifdef __clang_analyzer__
#undef XXH_INLINE_ALL
#endif
#include <xxhash.h>

#include "base/numbers.hpp"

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

}  // namespace

// The salt is not put into the seed: for short inputs, a change of seed can be undone by a change of input.
Digest digest_of(std::string_view bytes, std::uint64_t salt) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(bytes.data(), bytes.size(), process_seed());
  return {hash.high64 ^ scatter(salt), hash.low64 ^ salt << 56};
}

Digest digest_of_element(Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (!integer) return digest_of(element.bytes());
  return digest_of({reinterpret_cast<const char*>(&*integer), sizeof *integer}, integer_salt);
}

Digest chain_digest(Digest start, Element element) {
  const std::array<Digest, 2> both = {start, digest_of_element(element)};
  const XXH128_hash_t hash = XXH3_128bits_withSeed(both.data(), sizeof both, process_seed());
  return {hash.high64, hash.low64};
}

}  // namespace rdbkit
