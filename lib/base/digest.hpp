// 128-bit digests (XXH3) that stand in for strings wherever many must be compared. They are seeded anew in each
// process, so a file cannot be prepared to collide, and they must never be stored.
#pragma once

#include <cstdint>
#include <string_view>

#include <rdbkit/element.hpp>

namespace rdbkit {

struct Digest {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  friend bool operator==(const Digest&, const Digest&) = default;
};

// Equal bytes give different digests under different salts.
Digest digest_of(std::string_view bytes, std::uint64_t salt = 0);

// An integer and its decimal text give the same digest.
Digest digest_of_element(Element element);

Digest digest_of_pair(Element first, Element second);

// The digest of a sequence, from that of its start and its next element.
Digest chain_digest(Digest start, Element element);
Digest chain_digest(Digest start, std::uint64_t number);

// XXH3 without a seed, of 64 and of 128 bits. These two are the same in every process, and on a server.
std::uint64_t lasting_hash(std::string_view bytes);
Digest lasting_digest(std::string_view bytes);

}  // namespace rdbkit
