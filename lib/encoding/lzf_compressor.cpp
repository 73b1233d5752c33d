#include "lib/encoding/lzf_compressor.hpp"

#include <limits>
#include <utility>

#include "lib/base/bytes.hpp"
#include "lib/encoding/lzf.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t shortest_repeat = 3;
// From this size on only repeats of four bytes are looked for. That takes a third less time, for 1% more output.
constexpr std::size_t min_long_input_size = kib;
// In a table that is mostly stale, the CPU can predict that an entry is of no use.
constexpr unsigned short_input_hash_bits = 14;
constexpr unsigned long_input_hash_bits = 16;
constexpr std::size_t longest_repeat = 264;
constexpr std::size_t longest_distance = 8192;
static_assert(min_long_input_size <= longest_distance);

std::size_t common_length(const char* earlier, const char* later, std::size_t maximum) {
  std::size_t length = shortest_repeat;
  for (; length + 8 <= maximum; length += 8) {
    const std::uint64_t differing = load<std::uint64_t>(earlier + length) ^ load<std::uint64_t>(later + length);
    if (differing != 0) return length + static_cast<std::size_t>(std::countr_zero(differing)) / 8;
  }
  while (length < maximum && earlier[length] == later[length]) ++length;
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

struct Progress {
  char* out = nullptr;
  std::size_t written = 0;  // Of the input.
};

// Writes all up to the end of the last repeat. The table has where each opening was last seen, counted so that the
// input starts at `start`. What is lower is of an earlier input.
template <bool IsLongInput, typename Place>
Progress put_steps(std::string_view bytes, Place* table, std::size_t start, char* out) {
  constexpr std::uint32_t matched_bits = IsLongInput ? UINT32_MAX : 0xFFFFFF;
  constexpr unsigned hash_bits = IsLongInput ? long_input_hash_bits : short_input_hash_bits;
  constexpr std::size_t bytes_per_speed = 128;
  const char* const in = bytes.data();
  const auto opening_at = [&](std::size_t at) { return load<std::uint32_t>(in + at) & matched_bits; };
  const auto entry_for = [&](std::uint32_t opening) -> Place& {
    return table[opening * 0x9E3779B1U >> (32 - hash_bits)];
  };
  const std::size_t end = std::max<std::size_t>(bytes.size(), 3) - 3;
  std::size_t written = 0;
  for (std::size_t at = 0; at < end;) {
    // Steps grow longer in data that does not compress.
    const std::size_t step = 1 + (at - written) / bytes_per_speed;
    const std::size_t stop = std::min(end, written + step * bytes_per_speed);
    const std::size_t oldest = start + at - std::min(at, longest_distance);
    std::size_t last_seen = 0;
    for (; at < stop; at += step) {
      const std::uint32_t opening = opening_at(at);
      last_seen = std::exchange(entry_for(opening), static_cast<Place>(start + at));
      // A short input has few entries, so a recent one nearly always matches. For a long one the CPU could not predict
      // a second test, so an entry that is too old is raised to a place whose bytes hardly ever match.
      if (IsLongInput ? opening_at(std::max(last_seen, oldest) - start) == opening : last_seen >= start) break;
    }
    if (at >= stop) continue;
    const std::size_t distance = start + at - last_seen;
    if (IsLongInput ? distance > std::min(at, longest_distance) : opening_at(at - distance) != opening_at(at)) {
      at += step;
      continue;
    }
    const std::size_t length =
        common_length(in + at - distance, in + at, std::min(longest_repeat, bytes.size() - at));
    const bool is_one_run = at - written <= lzf_longest_literal && written + lzf_longest_literal <= bytes.size();
    out = is_one_run ? put_one_literal_run(out, in + written, at - written)
                     : put_literals(out, {in + written, at - written});
    out = put_repeat(out, distance, length);
    written = at += length;
    if (at + 3 <= bytes.size()) entry_for(opening_at(at - 1)) = static_cast<Place>(start + at - 1);
  }
  return {out, written};
}

}  // namespace

template <typename Place>
std::size_t LzfCompressor::Table<Place>::start_input(std::size_t size, unsigned hash_bits) {
  if (last_seen.empty() || size > std::numeric_limits<Place>::max() - input_end) [[unlikely]] {
    last_seen.assign(std::size_t{1} << hash_bits, 0);
    input_end = 1;
  }
  return std::exchange(input_end, input_end + size);
}

std::optional<std::string_view> LzfCompressor::compress(std::string_view bytes, std::size_t limit) {
  if (bytes.size() >= UINT32_MAX) return std::nullopt;  // Servers unpack with 32-bit sizes.
  out_.release_if_above(std::max(2 * bytes.size(), 16 * mib));
  char* const first = out_.reserve(bytes.size() + bytes.size() / lzf_longest_literal + 2 * lzf_longest_literal);
  Progress progress;
  if (bytes.size() >= min_long_input_size) {
    const std::size_t start = long_inputs_.start_input(bytes.size(), long_input_hash_bits);
    progress = put_steps<true>(bytes, long_inputs_.last_seen.data(), start, first);
  } else {
    const std::size_t start = short_inputs_.start_input(bytes.size(), short_input_hash_bits);
    progress = put_steps<false>(bytes, short_inputs_.last_seen.data(), start, first);
  }
  const auto [out, written] = progress;
  const std::size_t rest = bytes.size() - written;
  if (static_cast<std::size_t>(out - first) + rest + (rest + lzf_longest_literal - 1) / lzf_longest_literal >
      limit) {
    return std::nullopt;
  }
  return std::string_view(first, put_literals(out, bytes.substr(written)));
}

}  // namespace rdbkit
