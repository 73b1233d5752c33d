// Base64 in either alphabet, with or without padding, and perhaps in lines.
#include "lib/base/utf8.hpp"
#include "lib/io/base64.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

char standard_digit(char digit) {
  if (digit == '-') return '+';
  return digit == '_' ? '/' : digit;
}

std::string standard_digits(std::string_view text) {
  std::string digits(text);
  if (text.find('\n') != std::string_view::npos)
    std::erase_if(digits, [](char byte) { return byte == '\n' || byte == '\r'; });
  for (char& digit : digits) digit = standard_digit(digit);
  return digits;
}

// Without padding, the bits that the last digit has to spare are zeros. A long one may have line breaks in it.
bool may_end_base64(std::string_view text) {
  constexpr std::size_t shortest_line = 60;
  if (text.size() % 4 == 0 || text.size() > shortest_line || text.ends_with('\n')) return true;
  if (text.size() % 4 == 1) return false;
  const std::string_view endings = text.size() % 4 == 2 ? "AQgw" : "AEIMQUYcgkosw048";
  return std::ranges::count(endings, text.back()) > 0;
}

// Its last character may be cut.
bool may_start_text(std::string_view start) {
  constexpr std::uint8_t first_lead = 0xC2;
  while (!start.empty() && !is_control_byte(start[0])) {
    const std::size_t size = first_code_point(start).size;
    if (size == 0) return start.size() < 4 && byte_at(start.data()) >= first_lead;
    start.remove_prefix(size);
  }
  return start.empty();
}

// The oldest pickles and the entries of Rails are known only by more than their start.
bool may_start_late_format(std::string_view start) {
  return start.starts_with('\0') || start.starts_with("\x01x") || start.starts_with('X') ||
         start.substr(0, 3).find_first_of("(]}") != std::string_view::npos;
}

}  // namespace

// Any word or ID is made of such digits, so it is the first six bytes that tell.
bool opens_base64(std::string_view bytes) {
  constexpr std::size_t first_digits = 8;
  constexpr std::size_t shortest_text = 22;
  const bool is_long = bytes.size() >= shortest_text;
  if (!may_end_base64(bytes) || (!is_long && bytes.size() % 4 != 0 && !bytes.ends_with('\n'))) return false;
  std::array<char, first_digits> digits{};
  std::ranges::transform(bytes.substr(0, first_digits), digits.begin(),
                         [](char digit) { return digit == '=' ? 'A' : standard_digit(digit); });
  const std::string_view start(digits.data(),
                               decode_base64_digits({digits.data(), digits.size()}, digits.data()).value_or(0));
  if (start.empty()) return false;
  return may_start_format(start) || (is_long && (may_start_text(start) || may_start_late_format(start)));
}

std::string_view base64_with_some_text(std::string_view text, std::string& room) {
  constexpr std::size_t enough_text = 12;
  if (text.size() < FormatSieve::long_size || !is_base64_digit(text[0]) || !may_end_base64(text)) return {};
  if (!std::ranges::all_of(text.substr(0, FormatSieve::long_size), is_base64_digit)) return {};
  room = standard_digits(text);
  room.resize(room.find_last_not_of("= ") + 1);
  room.resize(decode_base64_digits(room, room.data()).value_or(0));
  std::size_t printable_in_a_row = 0;
  for (const char byte : room) {
    printable_in_a_row = byte >= ' ' && byte <= '~' ? printable_in_a_row + 1 : 0;
    if (printable_in_a_row == enough_text) return room;
  }
  return {};
}

NodeId walk_base64(Walk& walk) {
  walk.set_claim(Walk::Claim::none);
  std::string digits = standard_digits(walk.take(walk.rest().size()));
  const std::size_t padded_size = digits.size();
  for (int pad = 0; pad < 2 && digits.ends_with('='); ++pad) digits.pop_back();
  walk.require(digits.size() == padded_size || padded_size % 4 == 0);
  const std::optional<std::size_t> size = decode_base64_digits(digits, digits.data());
  if (!size || !walk.ok()) return walk.fail();
  walk.set_claim(Walk::Claim::by_contents);
  return walk.add_string(walk.keep({digits.data(), *size}), walk.bytes());
}

bool respell_base64(const Node& leaf, std::string_view text, std::string& out) {
  StringSink sink;
  Output encoder(sink);
  write_base64_digits(encoder, text);
  encoder.flush();
  std::string& digits = sink.bytes;
  if (leaf.stored.find_first_of("-_") != std::string_view::npos) {
    std::ranges::replace(digits, '+', '-');
    std::ranges::replace(digits, '/', '_');
  }
  if (standard_digits(leaf.stored).size() % 4 != 0) std::erase(digits, '=');

  const std::size_t line_size = leaf.stored.find_first_of("\r\n");
  if (line_size == std::string_view::npos) {
    out += digits;
    return true;
  }
  const std::string_view line_end = leaf.stored[line_size] == '\r' ? "\r\n" : "\n";
  for (std::size_t at = 0; at < digits.size(); at += line_size) {
    out.append(digits, at, line_size);
    if (at + line_size < digits.size() || leaf.stored.ends_with('\n')) out += line_end;
  }
  return true;
}

}  // namespace rdbkit
