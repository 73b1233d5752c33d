#include "reshape/mask/plain_masker.hpp"

#include <algorithm>

#include "base/numbers.hpp"
#include "reshape/mask/text_window.hpp"

namespace rdbkit {
namespace {

static_assert(PlainMasker::padding >= TextWindow::size && PlainMasker::longest_word % byte_block_size == 0);

// For each size, a block that starts with so many bytes of ff.
alignas(byte_block_size) constexpr auto masks_by_size = [] {
  std::array<std::array<char, byte_block_size>, byte_block_size + 1> masks{};
  for (std::size_t size = 0; size < masks.size(); ++size) std::fill_n(masks[size].begin(), size, '\xFF');
  return masks;
}();

std::size_t lowest_bit_of(std::uint64_t bits) { return static_cast<unsigned>(__builtin_ctzll(bits)); }

// As WordMasker::mask_id() wants it, by the bits of the word's letters.
bool is_id(std::uint64_t letters) {
  const bool has_two = (letters & (letters - 1)) != 0;
  const bool has_gap = (letters & (letters + 1)) != 0;
  return has_two && has_gap;
}

}  // namespace

std::size_t size_of_ascii_word(const char* text) {
  for (std::size_t at = 0; at < PlainMasker::longest_word; at += byte_block_size) {
    const ByteBlock block = load_block(text + at);
    const std::uint64_t in_words = bits_of(are_within(block, '0', '9') | are_within(block | 0x20, 'a', 'z'));
    if (in_words != 0xFFFF) return at + lowest_bit_of(~in_words);
  }
  return PlainMasker::longest_word;
}

[[gnu::always_inline]] inline void PlainMasker::mask_letters(const char* word, std::size_t size, char* out,
                                                             RememberedPair* table) {
  const ByteBlock ahead = load_block(word);
  const ByteBlock bytes = ahead & load_block(masks_by_size[size].data());
  const auto opening = load<std::uint64_t>(reinterpret_cast<const char*>(&bytes));
  RememberedPair& place = table[opening * 0x9E3779B97F4A7C15 >> (64 - remembered_bits)];
#pragma GCC unroll 2
  for (const Remembered& known : place.words) {
    if (bits_of(are_equal(known.word, bytes)) == 0xFFFF) [[likely]] {
      return store_block(out, ahead ^ known.change);
    }
  }
  compute_and_remember(word, size, out, place);
}

[[gnu::noinline]] void PlainMasker::compute_and_remember(const char* word, std::size_t size, char* out,
                                                         RememberedPair& place) {
  words_.mask_ascii({out, size});
  const ByteBlock inside = load_block(masks_by_size[size].data());
  place.words[1] = place.words[0];
  place.words[0] = {load_block(word) & inside, (load_block(word) ^ load_block(out)) & inside};
}

[[gnu::noinline, gnu::flatten]] void PlainMasker::mask_digits(const char* word, std::size_t size, char* out) {
  if (size > 16 || word[0] == '0' || may_keep_numbers_) [[unlikely]] {
    return words_.mask_ascii({out, size});
  }
  print_magnitude(out, numbers_.mask(parse_digits(word, size)));
  store(out + size, load<std::uint64_t>(word + size));  // The printing may have gone over these.
}

void PlainMasker::mask_word(std::string_view word, char* out) {
  const bool has_only_letters = std::ranges::all_of(word, [](char byte) { return is_ascii_letter(code_of(byte)); });
  if (has_only_letters && word.size() <= longest_remembered)
    return mask_letters(word.data(), word.size(), out, remembered_.data());
  words_.mask_ascii({out, word.size()});
}

// It takes the words that end within a window, and goes on after the last separator there.
template <auto WindowAt>
[[gnu::always_inline]] inline std::size_t PlainMasker::mask_windows(std::string_view text, char* out) {
  RememberedPair* const table = remembered_.data();
  const char* in = text.data();
  while (in < text.data() + text.size()) {
    const TextWindow window = WindowAt(in);
    std::memcpy(out, in, TextWindow::size);
    const std::uint64_t in_words = window.in_words();
    const std::uint64_t separators = ~in_words & window.plain & ~(window.plain + 1);
    std::uint64_t starts = in_words & ~(in_words << 1);
    // A carry runs from the start of a word to its end only if all its bytes are of that kind.
    const std::uint64_t ends_of_letters = window.letters + starts;
    const std::uint64_t ends_of_digits = window.digits + starts;
    for (std::uint64_t ends = separators & in_words << 1; ends != 0; ends &= ends - 1, starts &= starts - 1) {
      const std::size_t start = lowest_bit_of(starts);
      const std::size_t end = lowest_bit_of(ends);
      const std::size_t size = end - start;
      // Numbers and IDs hardly come again, and would only push the other words out of the table.
      if ((ends_of_letters >> end & 1) != 0 && size <= longest_remembered) [[likely]] {
        mask_letters(in + start, size, out + start, table);
      } else if ((ends_of_digits >> end & 1) != 0) {
        mask_digits(in + start, size, out + start);
      } else if (is_id(window.letters >> start & ((std::uint64_t{1} << size) - 1))) {
        words_.mask_id({in + start, size}, out + start);
      } else {
        words_.mask_ascii({out + start, size});
      }
    }
    std::size_t done = std::bit_width(separators);
    if (window.plain != UINT64_MAX) return static_cast<std::size_t>(in - text.data()) + done;
    if (done == 0) [[unlikely]] {
      done = size_of_ascii_word(in);
      if ((WindowAt(in + done).plain & 1) == 0) return static_cast<std::size_t>(in - text.data());
      std::memcpy(out, in, done);
      words_.mask_ascii({out, done});
    }
    in += done;
    out += done;
  }
  return text.size();
}

#ifdef RDBKIT_X86_64
// Clang would flatten it into its caller, which must run on any CPU.
[[gnu::target("avx2,bmi,bmi2"), gnu::flatten, gnu::noinline]] std::size_t PlainMasker::mask_windows_avx2(
    std::string_view text, char* out) {
  return mask_windows<text_window_avx2>(text, out);
}
#endif

[[gnu::flatten]] std::size_t PlainMasker::mask_start(std::string_view text, char* out) {
#ifdef RDBKIT_X86_64
  if (use_avx2()) return mask_windows_avx2(text, out);
#endif
  return mask_windows<text_window_portable>(text, out);
}

}  // namespace rdbkit
