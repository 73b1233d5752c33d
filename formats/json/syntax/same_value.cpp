#include "formats/json/syntax/same_value.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <map>

#include <fmt/core.h>

#include "lib/base/digest.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// Those from the first to the last that is not 0.
std::string significant_digits(std::string_view number) {
  std::string digits;
  for (const char byte : number.substr(0, number.find_first_of("eE"))) {
    if (byte >= '0' && byte <= '9' && (byte != '0' || !digits.empty())) digits += byte;
  }
  digits.erase(digits.find_last_not_of('0') + 1);
  return digits;
}

// Whether a tool could have printed the double so: with just enough digits, or with all.
bool is_printed_double(std::string_view number, double value) {
  const std::string digits = significant_digits(number);
  if (digits.size() > std::numeric_limits<double>::max_digits10) return number == fmt::format("{:.0f}", value);
  return digits == significant_digits(fmt::format("{:.{}e}", value, digits.size() - 1));
}

class TokenDigester {
 public:
  enum class LongIntegers { exact, rounded };

  explicit TokenDigester(LongIntegers long_integers) : long_integers_(long_integers) {}

  Digest of_outermost(TokenReader tokens, OuterOrder order) {
    const Token token = tokens.peek();
    if (order == OuterOrder::as_in_json || (token != Token::array && token != Token::object))
      return of_value(tokens);
    Digest sum = digest_of("", salt_of(token));
    if (token == Token::array) {
      tokens.each_item("an array", [&] { add(sum, of_value(tokens)); });
    } else {
      tokens.each_member("an object",
                         [&](std::string_view name) { add(sum, chain_digest(of_value(tokens), name)); });
    }
    return sum;
  }

  // Whether it has met an integer that cannot have come from a double.
  bool has_unrounded_integer() const { return has_unrounded_integer_; }

 private:
  static std::uint64_t salt_of(Token token) { return static_cast<std::uint64_t>(token) + 1; }
  static void add(Digest& sum, Digest more) { sum = {sum.high + more.high, sum.low + more.low}; }
  static Digest joined(Digest start, Digest next) { return chain_digest(chain_digest(start, next.high), next.low); }

  Digest of_value(TokenReader& tokens) {
    const Token token = tokens.peek();
    if (token == Token::string) return digest_of(tokens.text("a string"), salt_of(token));
    if (token == Token::number) return of_number(tokens.text("a number"));
    Digest digest = digest_of("", salt_of(token));
    if (token == Token::array) {
      tokens.each_item("an array", [&] { digest = joined(digest, of_value(tokens)); });
    } else if (token == Token::object) {
      std::map<std::string, Digest> members;
      tokens.each_member("an object",
                         [&](std::string_view name) { members[std::string(name)] = of_value(tokens); });
      for (const auto& [name, value] : members) digest = joined(chain_digest(digest, name), value);
    } else {
      tokens.skip();
    }
    return digest;
  }

  Digest of_number(std::string_view text) {
    const double value = parse_double(text).value_or(0);
    if (std::abs(value) >= 0x1p53 && text.find_first_of(".eE") == std::string_view::npos) {
      if (long_integers_ == LongIntegers::exact) return digest_of(text, salt_of(Token::number));
      has_unrounded_integer_ |= !is_printed_double(text, value);
    }
    const std::uint64_t bits = value == 0 ? 0 : std::bit_cast<std::uint64_t>(value);
    return chain_digest(digest_of("", salt_of(Token::number)), bits);
  }

  LongIntegers long_integers_;
  bool has_unrounded_integer_ = false;
};

}  // namespace

bool is_same_after_tools(const TokenReader& original, const TokenReader& given, OuterOrder order) {
  TokenDigester exact(TokenDigester::LongIntegers::exact);
  if (exact.of_outermost(given.fork(), order) == exact.of_outermost(original.fork(), order)) return true;

  // A tool rounds all long integers or none, so one that is not rounded shows that the difference is an edit.
  TokenDigester rounded(TokenDigester::LongIntegers::rounded);
  const Digest of_given = rounded.of_outermost(given.fork(), order);
  return !rounded.has_unrounded_integer() && of_given == rounded.of_outermost(original.fork(), order);
}

bool is_same_text_after_tools(std::string_view original, std::string_view given) {
  if (original == given) return true;
  const auto tape_of = [](Tape& tape, std::string_view json) {
    const std::string record = fmt::format(R"({{"decoded":[{}]}})", json);
    Input input(record);
    tape.record(input);
    return tape.read(Member::decoded);
  };
  Tape original_tape;
  Tape given_tape;
  return is_same_after_tools(tape_of(original_tape, original), tape_of(given_tape, given), OuterOrder::as_in_json);
}

}  // namespace rdbkit
