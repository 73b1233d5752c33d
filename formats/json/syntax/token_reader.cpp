#include "formats/json/syntax/tape.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// Tools that know only floating point write 5 as 5.0, or as 5e0.
template <typename Integer>
std::optional<Integer> parse_whole(std::string_view text) {
  if (const auto exact = parse_integer<Integer>(text)) return exact;
  const double value =
      text.find_first_not_of("0123456789+-.eE") == std::string_view::npos ? parse_double(text).value_or(0.5) : 0.5;
  if (!(value > (std::is_signed_v<Integer> ? -0x1p53 : -1) && value < 0x1p53)) return std::nullopt;
  const auto whole = static_cast<Integer>(value);
  return static_cast<double>(whole) == value ? std::optional(whole) : std::nullopt;
}

}  // namespace

void TokenReader::skip() {
  std::size_t depth = 0;
  do {
    const auto token = static_cast<Token>(input_.take_number<char>("token"));
    if (token == Token::string || token == Token::number) Spool::take_sized(input_);
    if (token == Token::object || token == Token::array) ++depth;
    if (token == Token::end) --depth;
  } while (depth > 0);
}

std::int64_t TokenReader::integer(std::string_view what) {
  const std::string_view digits = text(what);
  const auto value = parse_whole<std::int64_t>(digits);
  if (!value)
    fail(ErrorCode::bad_json, "{} must be a whole number of 64 bits, not {}", what, in_quotes(digits, 40));
  return *value;
}

std::uint64_t TokenReader::count(std::string_view what, std::uint64_t maximum) {
  return parse_count(text(what), what, maximum);
}

std::uint64_t TokenReader::parse_count(std::string_view text, std::string_view what, std::uint64_t maximum) {
  const auto value = parse_whole<std::uint64_t>(text);
  if (!value || *value > maximum) {
    fail(ErrorCode::bad_json, "{} must be a whole number from 0 to {}, not {}", what, maximum, in_quotes(text, 40));
  }
  return *value;
}

bool TokenReader::flag(std::string_view what) {
  const Token token = peek();
  if (token != Token::yes && token != Token::no) fail_expecting("true or false", what);
  skip();
  return token == Token::yes;
}

double TokenReader::real(std::string_view what) {
  const std::string_view digits = text(what);
  const std::optional<double> value = parse_double(digits);
  if (!value)
    fail(ErrorCode::bad_json, "{} must be a number, \"inf\" or \"-inf\", not {}", what, in_quotes(digits, 40));
  return *value;
}

StreamId TokenReader::id(std::string_view what) {
  const std::string_view id = text(what);
  const std::size_t dash = id.find('-');
  const auto ms = parse_integer<std::uint64_t>(id.substr(0, dash));
  const auto sequence = dash == std::string_view::npos ? 0 : parse_integer<std::uint64_t>(id.substr(dash + 1));
  if (!ms || !sequence)
    fail(ErrorCode::bad_json, "{} must be a stream ID such as \"1-5\", not {}", what, in_quotes(id, 60));
  return {*ms, *sequence};
}

void TokenReader::open(Token token, std::string_view what) {
  if (peek() != token) fail_expecting(token == Token::object ? "an object" : "an array", what);
  input_.advance(1);
}

void TokenReader::fail_expecting(std::string_view expected, std::string_view what) {
  constexpr auto found = std::to_array<std::string_view>(
      {"an object", "an array", "missing", "a string", "a number", "true", "false", "null"});
  fail(ErrorCode::bad_json, "{} must be {}, but is {}", what, expected, found[static_cast<std::size_t>(peek())]);
}

TokenReader& required(std::optional<TokenReader>& member, std::string_view owner, std::string_view name) {
  if (!member) fail(ErrorCode::bad_json, "{} needs \"{}\"", owner, name);
  return *member;
}

}  // namespace rdbkit
