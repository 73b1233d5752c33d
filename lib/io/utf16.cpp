#include "io/utf16.hpp"

namespace rdbkit {
namespace {

class Utf16Source final : public Source {
 public:
  Utf16Source(Input text, std::endian order) : text_(std::move(text)), order_(order) {}

  std::size_t read(char* into, std::size_t size) override {
    while (ready_.size() < size && !text_.at_end()) convert_character();
    const std::size_t taken = ready_.copy(into, size);
    ready_.erase(0, taken);
    return taken;
  }

 private:
  std::optional<char32_t> peek_unit() {
    const std::string_view bytes = text_.peek(2);
    if (bytes.size() < 2) return std::nullopt;
    return order_ == std::endian::little ? load<std::uint16_t>(bytes.data())
                                         : load_big<std::uint16_t>(bytes.data());
  }

  void convert_character() {
    constexpr char32_t high_surrogates = 0xD800;
    constexpr char32_t low_surrogates = 0xDC00;
    char32_t character = peek_unit().value_or(low_surrogates);
    text_.advance(std::min<std::size_t>(2, text_.buffered().size()));
    if (const char32_t next = peek_unit().value_or(0);
        character >> 10 == high_surrogates >> 10 && next >> 10 == low_surrogates >> 10) {
      text_.advance(2);
      character = 0x10000 + ((character - high_surrogates) << 10 | (next - low_surrogates));
    }
    const unsigned more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
    ready_ += static_cast<char>(more == 0 ? character : (0xFF80U >> more) | character >> (6 * more));
    for (unsigned left = more; left > 0; --left)
      ready_ += static_cast<char>(0x80 | (character >> (6 * (left - 1)) & 0x3F));
  }

  Input text_;
  std::endian order_;
  std::string ready_;
};

}  // namespace

std::optional<std::endian> utf16_order(std::string_view opening) {
  if (opening.size() < 2) return std::nullopt;
  if (opening.starts_with("\xFF\xFE") || (opening[0] > 0 && opening[1] == 0)) return std::endian::little;
  if (opening.starts_with("\xFE\xFF") || (opening[0] == 0 && opening[1] > 0)) return std::endian::big;
  return std::nullopt;
}

Input utf16_to_utf8(Input text, std::endian order) {
  return Input(std::make_unique<Utf16Source>(std::move(text), order));
}

Input as_utf8(Input text, std::string_view opening) {
  const std::optional<std::endian> order = utf16_order(opening);
  return order ? utf16_to_utf8(std::move(text), *order) : std::move(text);
}

}  // namespace rdbkit
