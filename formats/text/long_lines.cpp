#include "formats/text/long_lines.hpp"

#include <utf8proc.h>

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

std::size_t width_on_screen(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    if (text.starts_with("\x1b[") && text.find('m') != std::string_view::npos) {
      text.remove_prefix(text.find('m') + 1);
      continue;
    }
    const CodePoint character = first_code_point(text);
    const int columns = character.size == 0 ? 1 : utf8proc_charwidth(static_cast<std::int32_t>(character.value));
    width += static_cast<std::size_t>(columns);
    text.remove_prefix(std::max<std::size_t>(character.size, 1));
  }
  return width;
}

// Up to the first space that is not between quotes.
std::size_t size_of_first_word(std::string_view text) {
  char open_quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (open_quote == 0) {
      if (text[at] == ' ') return at;
      if (text[at] == '"' || text[at] == '`') open_quote = text[at];
    } else if (text[at] == '\\') {
      ++at;
    } else if (text[at] == open_quote) {
      open_quote = 0;
    }
  }
  return open_quote == 0 ? text.size() : std::min(text.find(' '), text.size());
}

void append_wrapped(std::string& out, std::string_view line, std::size_t columns, std::size_t indent) {
  const std::size_t margin = std::min(line.find_first_not_of(' '), line.size()) + indent;
  std::size_t used = 0;
  while (!line.empty()) {
    std::size_t spaces = std::min(line.find_first_not_of(' '), line.size());
    line.remove_prefix(spaces);
    const std::string_view word = line.substr(0, size_of_first_word(line));
    line.remove_prefix(word.size());
    const std::size_t width = width_on_screen(word);
    if (used > margin && used + spaces + width > columns) {
      out += '\n';
      used = 0;
      spaces = margin;
    }
    out.append(spaces, ' ').append(word);
    used += spaces + width;
  }
}

}  // namespace

std::string wrap_lines(std::string_view text, std::size_t columns, std::size_t indent) {
  std::string out;
  for (const std::string_view line : split(text, '\n')) {
    append_wrapped(out, line, columns, indent);
    out += '\n';
  }
  out.pop_back();
  return out;
}

void LineWrapper::write(std::string_view bytes) {
  const std::size_t last_end = bytes.rfind('\n');
  if (last_end != std::string_view::npos) {
    sink_.write(wrap_lines(unfinished_.append(bytes.substr(0, last_end + 1)), columns_));
    unfinished_.clear();
    bytes.remove_prefix(last_end + 1);
  }
  unfinished_ += bytes;
}

}  // namespace rdbkit
