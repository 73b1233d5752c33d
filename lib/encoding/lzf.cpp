#include "lib/encoding/lzf.hpp"

#include "lib/base/bytes.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

// Copies move 32 bytes at a time whatever their length, and may write this far past the end of the output.
constexpr std::size_t overshoot = 32;

void copy_16(char* to, const char* from) { std::memcpy(to, from, 16); }

void repeat(char* to, std::size_t distance, std::size_t length) {
  const char* from = to - distance;
  if (distance >= 16) [[likely]] {
    copy_16(to, from);  // Most end here. To load more of what has just been stored would stall the CPU.
    for (std::size_t done = 16; done < length; done += 32) {
      copy_16(to + done, from + done);
      copy_16(to + done + 16, from + done + 16);
    }
  } else {
    for (std::size_t done = 0; done < length; ++done) to[done] = from[done];
  }
}

template <bool Produce>
void run_steps(std::string_view packed, std::uint64_t size, [[maybe_unused]] char* out) {
  const char* in = packed.data();
  const char* const end = in + packed.size();
  std::uint64_t made = 0;
  while (in < end) {
    const std::size_t control = byte_at(in++);
    const auto left = static_cast<std::size_t>(end - in);
    if (control < lzf_longest_literal) {
      const std::size_t length = control + 1;
      if (length > left || length > size - made) [[unlikely]] {
        fail(ErrorCode::bad_lzf, "compressed data runs past its {} size", length > left ? "stored" : "stated");
      }
      if constexpr (Produce) {
        if (left >= lzf_longest_literal) [[likely]] {
          std::memcpy(out + made, in, lzf_longest_literal);
        } else {
          std::memcpy(out + made, in, length);
        }
      }
      in += length;
      made += length;
      continue;
    }
    const std::size_t extended = control >= 0xE0 ? 1 : 0;
    if (left <= extended) [[unlikely]] {
      fail(ErrorCode::bad_lzf, "compressed data ends inside a back-reference");
    }
    const std::size_t length = (control >> 5) + 2 + extended * byte_at(in);
    const std::size_t distance = ((control & 31) << 8 | byte_at(in + extended)) + 1;
    in += extended + 1;
    if (distance > made) [[unlikely]] {
      fail(ErrorCode::bad_lzf, "compressed data refers {} bytes back when only {} exist", distance, made);
    }
    if (length > size - made) [[unlikely]] {
      fail(ErrorCode::bad_lzf, "compressed data runs past its stated size");
    }
    if constexpr (Produce) repeat(out + made, distance, length);
    made += length;
  }
  if (made != size) fail(ErrorCode::bad_lzf, "compressed data unpacks to {} bytes, not the {} stated", made, size);
}

}  // namespace

std::string_view lzf_decompress(std::string_view packed, std::uint64_t size, Buffer& out) {
  // A size that is impossible or large is proved before it is allocated.
  if (size / lzf_best_ratio > packed.size() || size > 16 * mib) lzf_check(packed, size);
  run_steps<true>(packed, size, out.reserve(size + overshoot));
  return {out.data(), size};
}

void lzf_check(std::string_view packed, std::uint64_t size) { run_steps<false>(packed, size, nullptr); }

std::optional<std::uint64_t> lzf_unpacked_size(std::string_view packed) {
  std::uint64_t size = 0;
  while (!packed.empty()) {
    const std::size_t control = byte_at(packed.data());
    const bool is_literal = control < lzf_longest_literal;
    const std::size_t step = is_literal ? control + 2 : control >= 0xE0 ? 3 : 2;
    if (step > packed.size()) return std::nullopt;
    if (!is_literal && ((control & 31) << 8 | byte_at(&packed[step - 1])) >= size) return std::nullopt;
    size += is_literal ? control + 1 : (control >> 5) + 2 + (step == 3 ? byte_at(&packed[1]) : 0U);
    packed.remove_prefix(step);
  }
  return size;
}

std::string_view lzf_opening(std::string_view packed) {
  if (packed.empty() || byte_at(packed.data()) >= lzf_longest_literal) return {};
  return packed.substr(1, byte_at(packed.data()) + 1U);
}

}  // namespace rdbkit
