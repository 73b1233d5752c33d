#include "lib/io/utf16.hpp"

#include <iconv.h>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

class Utf16Converter {
 public:
  Utf16Converter() {
    if (reinterpret_cast<std::intptr_t>(iconv_) == -1) fail(ErrorCode::io, "this system cannot convert UTF-16");
  }
  Utf16Converter(const Utf16Converter&) = delete;
  Utf16Converter& operator=(const Utf16Converter&) = delete;
  ~Utf16Converter() { ::iconv_close(iconv_); }

  // Stops at a character that is wrong or cut short. Returns the number of bytes that it has used.
  std::size_t convert(std::string_view utf16, std::string& utf8) {
    utf8.resize(2 * utf16.size());
    char* from = const_cast<char*>(utf16.data());
    char* to = utf8.data();
    std::size_t unused = utf16.size();
    std::size_t room = utf8.size();
    ::iconv(iconv_, &from, &unused, &to, &room);
    utf8.resize(utf8.size() - room);
    return utf16.size() - unused;
  }

 private:
  iconv_t iconv_ = ::iconv_open("UTF-8", "UTF-16");
};

class Utf16Source final : public Source {
 public:
  Utf16Source(Input text, std::string file, ErrorCode code)
      : text_(std::move(text)), file_(std::move(file)), code_(code) {}

  std::size_t read(char* into, std::size_t size) override {
    constexpr std::size_t longest_character = 4;
    while (unread_.at_end() && !text_.at_end()) {
      const std::size_t used = converter_.convert(text_.peek(longest_character), converted_);
      if (used == 0)
        fail_in({.file = file_}, code_, "the UTF-16 text has half a character at byte {}", text_.offset());
      text_.advance(used);
      unread_ = Input(converted_);
    }
    return unread_.read_some(into, size);
  }

 private:
  Input text_;
  std::string file_;
  ErrorCode code_;
  Utf16Converter converter_;
  std::string converted_;
  Input unread_;  // Of converted_.
};

}  // namespace

bool has_utf16_mark(std::string_view opening) {
  return opening.starts_with("\xFF\xFE") || opening.starts_with("\xFE\xFF");
}

Input as_utf8(Input text, const std::string& file, ErrorCode code) {
  const std::string_view start = text.peek(2).substr(0, 2);
  if (has_utf16_mark(start)) return Input(std::make_unique<Utf16Source>(std::move(text), file, code));
  if (start.find('\0') != std::string_view::npos) {
    fail_in({.file = file}, code,
            "the text has a zero byte; if it is UTF-16, save it with a byte-order mark, or as UTF-8");
  }
  return text;
}

std::string opening_as_utf8(std::string_view opening) {
  std::string text(opening);
  if (has_utf16_mark(opening)) Utf16Converter().convert(opening, text);
  return text;
}

}  // namespace rdbkit
