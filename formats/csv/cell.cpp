#include "formats/csv/cell.hpp"

#include <array>
#include <charconv>

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/base64.hpp"

namespace rdbkit {
namespace {

// What a byte says of its cell.
constexpr std::uint8_t needs_quotes = 1;
constexpr std::uint8_t may_be_no_text = 2;

// Some spreadsheets split at semicolons and tabs too, and some loaders trim what is not quoted.
constexpr auto traits_of_bytes = [] {
  std::array<std::uint8_t, 256> traits{};
  for (unsigned byte = 0; byte < traits.size(); ++byte) {
    if (byte <= ' ' || byte == ',' || byte == '"' || byte == ';') traits[byte] |= needs_quotes;
    if (byte < ' ' || byte > '~') traits[byte] |= may_be_no_text;
  }
  return traits;
}();

unsigned traits_of(std::string_view text) {
  unsigned traits = 0;
  for (const char byte : text) traits |= traits_of_bytes[static_cast<std::uint8_t>(byte)];
  return traits;
}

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

// Such as -1.5e3 or +33612345678. No spreadsheet can run one.
bool is_signed_number(std::string_view text) {
  if (!text.starts_with('+') && !text.starts_with('-')) return false;
  const std::string_view rest = text.substr(1);
  const bool starts_as_number = rest.find_first_of("0123456789.") == 0;
  double ignored = 0;
  const char* const end = rest.data() + rest.size();
  return starts_as_number && std::from_chars(rest.data(), end, ignored).ptr == end;
}

// An apostrophe in front keeps a spreadsheet from running the text. Text that starts with one gets a second, so that
// taking one off always gives the text back.
bool starts_with_one_of(std::string_view text, std::string_view marks, std::string_view passed_over) {
  const std::size_t first = text.find_first_not_of(passed_over);
  return first != std::string_view::npos && marks.find(text[first]) != std::string_view::npos;
}

bool cell_needs_apostrophe(std::string_view text) {
  return starts_with_one_of(text, "=+-@'\t\r\n", " ") && !is_signed_number(text);
}

// A spreadsheet that splits at semicolons or tabs takes our quotes for text. So it starts a cell after each of those,
// and a row after each line break.
void write_quoted_text(Output& out, std::string_view text) {
  constexpr std::string_view specials = "\";\t\r\n";
  for (std::size_t at = 0; (at = text.find_first_of(specials)) != std::string_view::npos;) {
    const char special = text[at];
    out.write(text.substr(0, at + 1));
    text.remove_prefix(at + 1);
    if (special == '"') {
      out.put('"');
    } else if (starts_with_one_of(text, "=+-@'", " \"")) {
      out.put('\'');
    }
  }
  out.write(text);
}

}  // namespace

void write_csv_cell(Output& out, std::string_view text) {
  const unsigned traits = traits_of(text);
  const bool is_binary = (traits & may_be_no_text) != 0 && !is_text(text);
  if (is_binary || text.starts_with(base64_prefix)) return write_base64(out, text);
  const bool quote = text.empty() || (traits & needs_quotes) != 0;
  if (quote) out.put('"');
  if (cell_needs_apostrophe(text)) out.put('\'');
  if (!quote) return out.write(text);
  write_quoted_text(out, text);
  out.put('"');
}

void write_csv_json(Output& out, std::string_view json) {
  if (json.find(';') == std::string_view::npos && is_text(json)) return write_csv_cell(out, json);
  std::string escaped;
  while (!json.empty()) {
    const std::string_view character = json.substr(0, std::max<std::size_t>(first_code_point(json).size, 1));
    json.remove_prefix(character.size());
    if (is_text(character) && (character != ";" || !starts_with_one_of(json, "=+-@'", " \""))) {
      escaped += character;
      continue;
    }
    for (const unsigned unit : utf16_of(character)) escaped += fmt::format("\\u{:04x}", unit);
  }
  write_csv_cell(out, escaped);
}

void write_csv_element(Output& out, Element element) {
  if (element.is_integer()) return out.write_decimal(element.integer());
  write_csv_cell(out, element.bytes());
}

}  // namespace rdbkit
