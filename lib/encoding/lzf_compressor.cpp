#include "encoding/lzf_compressor.hpp"

#include <utility>

#include "base/bytes.hpp"
#include "encoding/lzf.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t shortest_repeat = 3;
// From this size on only repeats of four bytes are looked for. That takes a third less time, for 1% more output.
constexpr std::size_t shortest_hurried_input = kib;
// In a table that is mostly stale, the CPU can predict that an entry is of no use.
constexpr unsigned usual_hash_bits = 14;
constexpr unsigned hurried_hash_bits = 16;
constexpr std::size_t longest_repeat = 264;
constexpr std::size_t longest_distance = 8192;

std::size_t common_length(const char* earlier, const char* later, std::size_t most) {
  std::size_t length = shortest_repeat;
  for (; length + 8 <= most; length += 8) {
    const std::uint64_t differing = load<std::uint64_t>(earlier + length) ^ load<std::uint64_t>(later + length);
    if (differing != 0) return length + static_cast<std::size_t>(std::countr_zero(differing)) / 8;
  }
  while (length < most && earlier[length] == later[length]) ++length;
  return length;
}

char* put_literals(char* out, std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size(); done += lzf_longest_literal) {
    const std::string_view run = bytes.substr(done, lzf_longest_literal);
    *out++ = static_cast<char>(run.size() - 1);
    out = std::copy(run.begin(), run.end(), out);
  }
  return out;
}

// For a run of any length from 0 up, without a branch. It reads and writes as if that were the longest.
char* put_one_literal_run(char* out, const char* bytes, std::size_t size) {
  *out = static_cast<char>(size - 1);
  std::memcpy(out + 1, bytes, lzf_longest_literal);
  return out + size + (size > 0 ? 1 : 0);
}

char* put_repeat(char* out, std::size_t distance, std::size_t length) {
  const std::size_t code = std::min<std::size_t>(length - 2, 7);
  const std::size_t extended = code == 7 ? 1 : 0;
  out[0] = static_cast<char>(code << 5 | (distance - 1) >> 8);
  out[1] = static_cast<char>(length - 9);
  out[1 + extended] = static_cast<char>(distance - 1);
  return out + 2 + extended;
}

}  // namespace

std::optional<std::string_view> LzfCompressor::compress(std::string_view bytes, std::size_t limit) {
  if (bytes.size() >= UINT32_MAX) return std::nullopt;  // Servers unpack with 32-bit sizes.
  if (bytes.size() > UINT32_MAX - input_start_) {
    last_seen_.clear();
    input_start_ = 1;
  }
  const bool hurries = bytes.size() >= shortest_hurried_input;
  const unsigned hash_bits = hurries ? hurried_hash_bits : usual_hash_bits;
  if (last_seen_.size() < std::size_t{1} << hash_bits) last_seen_.resize(std::size_t{1} << hash_bits);
  const std::uint32_t start = input_start_;
  input_start_ += static_cast<std::uint32_t>(bytes.size());
  out_.release_if_above(std::max(2 * bytes.size(), 16 * mib));
  char* const first = out_.reserve(bytes.size() + bytes.size() / lzf_longest_literal + 2 * lzf_longest_literal);
  char* out = first;

  std::uint32_t* const table = last_seen_.data();
  const char* const in = bytes.data();
  const std::uint32_t matched_bits = hurries ? UINT32_MAX : 0xFFFFFF;
  const auto hash_of = [&](std::uint32_t opening) { return opening * 0x9E3779B1U >> (32 - hash_bits); };
  const auto opening_at = [&](std::size_t at) { return load<std::uint32_t>(in + at) & matched_bits; };
  std::size_t written = 0;
  for (std::size_t at = 0; at + 4 <= bytes.size();) {
    const std::uint32_t opening = opening_at(at);
    const auto here = static_cast<std::uint32_t>(start + at);
    const std::size_t last_seen = here - std::exchange(table[hash_of(opening)], here);
    // One test for both, as the CPU cannot predict either.
    const std::size_t distance = last_seen <= std::min(at, longest_distance) ? last_seen : 0;
    if (((opening_at(at - distance) ^ opening) | (distance == 0 ? 1U : 0U)) != 0) {
      at += 1 + (at - written) / 128;  // Steps grow longer in data that does not compress.
      continue;
    }
    const std::size_t length =
        common_length(in + at - distance, in + at, std::min(longest_repeat, bytes.size() - at));
    const bool is_one_run = at - written <= lzf_longest_literal && written + lzf_longest_literal <= bytes.size();
    out = is_one_run ? put_one_literal_run(out, in + written, at - written)
                     : put_literals(out, {in + written, at - written});
    out = put_repeat(out, distance, length);
    written = at += length;
    if (at + 3 <= bytes.size()) table[hash_of(opening_at(at - 1))] = static_cast<std::uint32_t>(start + at - 1);
  }
  const std::size_t rest = bytes.size() - written;
  if (static_cast<std::size_t>(out - first) + rest + (rest + lzf_longest_literal - 1) / lzf_longest_literal >
      limit) {
    return std::nullopt;
  }
  return std::string_view(first, put_literals(out, bytes.substr(written)));
}

}  // namespace rdbkit
