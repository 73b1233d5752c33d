// SipHash-1-3: without the key, one result tells nothing of another. It is here and not a library's, because masking
// needs several for each word, of a few bytes each, and so needs them inlined.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "lib/base/bytes.hpp"

namespace rdbkit {

class KeyedHash {
 public:
  KeyedHash() = default;
  // The same in every run. One seed gives unrelated keys for different purposes.
  KeyedHash(std::string_view seed, std::uint32_t purpose)
      : first_key_(KeyedHash()(2 * std::uint64_t{purpose}, seed)),
        second_key_(KeyedHash()(2 * std::uint64_t{purpose} + 1, seed)) {}

  // Of the eight bytes of `context`, little-endian, and then these.
  std::uint64_t operator()(std::uint64_t context, std::string_view bytes) const {
    State state = start();
    std::uint64_t last = (sizeof context + bytes.size()) << 56;
    state.absorb(context);
    for (; bytes.size() >= 8; bytes.remove_prefix(8)) state.absorb(load<std::uint64_t>(bytes.data()));
    for (std::size_t index = 0; index < bytes.size(); ++index)
      last |= std::uint64_t{byte_at(&bytes[index])} << 8 * index;
    return state.finish(last);
  }

  // The same for the seven bytes of a number below 2^56.
  std::uint64_t operator()(std::uint64_t context, std::uint64_t number) const {
    State state = start();
    state.absorb(context);
    return state.finish(std::uint64_t{15} << 56 | number);
  }

 private:
  struct State {
    void round() {
      a += b;
      b = std::rotl(b, 13) ^ a;
      a = std::rotl(a, 32);
      c += d;
      d = std::rotl(d, 16) ^ c;
      a += d;
      d = std::rotl(d, 21) ^ a;
      c += b;
      b = std::rotl(b, 17) ^ c;
      c = std::rotl(c, 32);
    }
    void absorb(std::uint64_t block) {
      d ^= block;
      round();
      a ^= block;
    }
    std::uint64_t finish(std::uint64_t last_block) {
      absorb(last_block);
      c ^= 0xFF;
      round();
      round();
      round();
      return a ^ b ^ c ^ d;
    }

    std::uint64_t a, b, c, d;
  };

  State start() const {
    return {first_key_ ^ 0x736F6D6570736575, second_key_ ^ 0x646F72616E646F6D, first_key_ ^ 0x6C7967656E657261,
            second_key_ ^ 0x7465646279746573};
  }

  std::uint64_t first_key_ = 0;
  std::uint64_t second_key_ = 0;
};

}  // namespace rdbkit
