#include "csv/cell.hpp"

#include "base/display.hpp"
#include "base/utf8.hpp"
#include "io/base64.hpp"

namespace rdbkit {
namespace {

// CSV has no escapes, so what a terminal would act on, or a loader would choke on, cannot stand in it.
bool is_text(std::string_view text) {
  while (!text.empty()) {
    const CodePoint character = text[0] >= ' ' && text[0] <= '~' ? CodePoint{U'a', 1} : first_code_point(text);
    const bool is_space = character.value == '\t' || character.value == '\r' || character.value == '\n';
    if (character.size == 0 || (is_unprintable(character.value) && !is_space)) return false;
    text.remove_prefix(character.size);
  }
  return true;
}

// A leading apostrophe keeps a spreadsheet from running the cell. Text that starts with one gets a second, so that
// taking one off always gives the text back.
bool needs_apostrophe(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos &&
         std::string_view("=+-@'\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

void write_csv_cell(Output& out, std::string_view text) {
  if (text.starts_with(base64_prefix) || !is_text(text)) return write_base64(out, text);
  // Some spreadsheets split at semicolons and tabs too, and some loaders trim what is not quoted.
  const auto is_special = [](char byte) { return byte <= ' ' || byte == ',' || byte == '"' || byte == ';'; };
  const bool quote = text.empty() ||
                     std::any_of(text.begin(), text.end(), [&](char byte) { return byte > 0 && is_special(byte); });
  if (quote) out.put('"');
  if (needs_apostrophe(text)) out.put('\'');
  for (std::size_t at = text.find('"'); at != std::string_view::npos; at = text.find('"')) {
    out.write(text.substr(0, at + 1));
    out.put('"');
    text.remove_prefix(at + 1);
  }
  out.write(text);
  if (quote) out.put('"');
}

void write_csv_element(Output& out, Element element) {
  if (element.is_integer()) return out.write_decimal(element.integer());
  const std::string_view text = element.bytes();
  const bool is_negative_number =
      text.size() > 1 && text[0] == '-' && text.find_first_not_of("0123456789.", 1) == std::string_view::npos;
  if (is_negative_number) return out.write(text);
  write_csv_cell(out, text);
}

}  // namespace rdbkit
