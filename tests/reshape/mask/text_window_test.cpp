#include "reshape/mask/text_window.hpp"

#include <cctype>

#include <doctest/doctest.h>

namespace rdbkit {

TEST_CASE("Each byte of a window has its own bits, in both twins") {
  for (std::size_t place = 0; place < TextWindow::size; ++place) {
    for (int byte = 0; byte < 256; ++byte) {
      std::array<char, TextWindow::size> bytes{};
      bytes[place] = static_cast<char>(byte);
      const auto bit_if = [&](bool is_set) { return is_set ? std::uint64_t{1} << place : 0; };
      const bool is_space = byte == '\t' || byte == '\n' || byte == '\r';
      const TextWindow wanted{.letters = bit_if(std::isalpha(byte) != 0),
                              .digits = bit_if(std::isdigit(byte) != 0),
                              .plain = bit_if(is_space || (byte >= ' ' && byte < 0x80 && byte != '\\'))};
      REQUIRE(text_window_portable(bytes.data()) == wanted);
#ifdef RDBKIT_X86_64
      if (use_avx2()) REQUIRE(text_window_avx2(bytes.data()) == wanted);
#endif
    }
  }
}

}  // namespace rdbkit
