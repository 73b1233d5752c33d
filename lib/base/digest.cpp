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

// A bijection that spreads each bit over all the others. XXH3 wants seeds that differ in many bits.
std::uint64_t scatter(std::uint64_t value) {
  value *= 0x9E3779B97F4A7C15;
  return (value ^ (value >> 32)) * 0xD6E8FEB86659FD93;
}

}  // namespace

Digest digest_of(std::string_view bytes, std::uint64_t salt) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(bytes.data(), bytes.size(), process_seed() ^ scatter(salt));
  return {hash.high64, hash.low64};
}

Digest digest_of_element(Element element) {
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (!integer) return digest_of(element.bytes());
  const XXH128_hash_t hash = XXH3_128bits_withSeed(&*integer, sizeof *integer, ~process_seed());
  return {hash.high64, hash.low64};
}

Digest chain_digest(Digest start, Element element) {
  const std::array<Digest, 2> both = {start, digest_of_element(element)};
  const XXH128_hash_t hash = XXH3_128bits_withSeed(both.data(), sizeof both, process_seed());
  return {hash.high64, hash.low64};
}

}  // namespace rdbkit
