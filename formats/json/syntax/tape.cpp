// A token is its kind in one byte. Strings and numbers go on with their sized text; a name is a string.
#include "json/syntax/tape.hpp"

#include <nlohmann/json.hpp>

#include "base/clock.hpp"
#include "base/display.hpp"
#include "base/numbers.hpp"
#include "io/base64.hpp"
#include "json/syntax/document.hpp"

namespace rdbkit {
namespace {

// Feeds the parser from an Input, a byte at a time. The end is the iterator with no input.
struct InputIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;

  char operator*() const { return *input->buffered().data(); }
  InputIterator& operator++() {
    input->advance(1);
    return *this;
  }
  // The parser compares only with the end.
  bool operator==(const InputIterator& /*end*/) const { return input->at_end(); }

  Input* input = nullptr;
};

// A record of ours has seven levels, or 130 with a RedisJSON document.
constexpr std::size_t deepest_record = 512;

}  // namespace

// The member functions are the ones that nlohmann::json::sax_parse() calls.
class Tape::Recorder {
 public:
  explicit Recorder(Tape& tape) : tape_(tape) {}

  bool null() {
    if (depth_ == 1 && keeping_) tape_.present_[member_] = false;
    return put(Token::null);
  }
  bool boolean(bool value) { return put(value ? Token::yes : Token::no); }
  // Only a minus sign makes the parser take an integer as signed, so a zero here was written as -0.
  bool number_integer(std::int64_t value) { return value == 0 ? put(Token::number, "-0") : put_integer(value); }
  bool number_unsigned(std::uint64_t value) { return put_integer(value); }
  bool number_float(double /*value*/, const std::string& text) { return put(Token::number, text); }
  bool string(std::string& text) {
    if (keeping_ && text.starts_with(base64_prefix)) decode(text);
    return put(Token::string, text);
  }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Token::object); }
  bool start_array(std::size_t /*size*/) { return open(Token::array); }
  bool end_object() { return close('}'); }
  bool end_array() { return close(']'); }

  bool key(std::string& name) {
    if (depth_ > 1) {
      string(name);
      if (in_document_) *tape_.document_ += ':';
      return true;
    }
    in_document_ = name == "document";
    if (in_document_) tape_.document_.emplace();
    member_ =
        static_cast<std::size_t>(std::find(member_names.begin(), member_names.end(), name) - member_names.begin());
    keeping_ = member_ < member_names.size();
    if (!keeping_ && !in_document_) tape_.tokens_.note_unknown(name);
    if (!keeping_) return true;
    auto& position = tape_.positions_[member_];
    if (position) fail(ErrorCode::bad_json, "the record has \"{}\" twice", name);
    position = tape_.tokens_.spool.size();
    tape_.present_[member_] = true;
    return true;
  }

  static bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const std::exception& error) {
    throw_error(ErrorCode::bad_json, explain_parser_error(error.what()));
  }

 private:
  bool open(Token token) {
    if (++depth_ > deepest_record)
      fail(ErrorCode::bad_json, "the record is nested more than {} levels deep", deepest_record);
    return depth_ == 1 || put(token);
  }
  bool close(char bracket) {
    if (--depth_ == 0) return true;
    if (in_document_) *tape_.document_ += bracket;
    if (keeping_) tape_.tokens_.spool.out().put(static_cast<char>(Token::end));
    return true;
  }
  bool put(Token token) {
    if (keeping_) tape_.tokens_.spool.out().put(static_cast<char>(token));
    if (in_document_) [[unlikely]] {
      start_in_document(token);
    }
    return true;
  }
  void start_in_document(Token token) {
    constexpr auto texts = std::to_array<std::string_view>({"{", "[", "", "", "", "true", "false", "null"});
    std::string& document = *tape_.document_;
    if (!document.empty() && std::string_view("{[:").find(document.back()) == std::string_view::npos)
      document += ',';
    document += texts[static_cast<std::size_t>(token)];
  }
  bool put(Token token, std::string_view text) {
    put(token);
    if (in_document_) [[unlikely]] {
      *tape_.document_ += token == Token::string ? nlohmann::json(text).dump() : std::string(text);
    }
    if (keeping_) tape_.tokens_.spool.write_sized(text);
    if (depth_ == 1 && member_ == static_cast<std::size_t>(Member::key)) tape_.key_ = text;
    return true;
  }
  template <typename Integer>
  bool put_integer(Integer value) {
    Element::Digits digits;
    return put(Token::number, {digits.data(), print_decimal(digits.data(), value)});
  }
  static void decode(std::string& text) {
    const std::string shown = in_quotes(text, 40);
    if (!decode_base64_in_place(text)) {
      fail(ErrorCode::bad_json,
           "{} starts with base64: but is not padded Base64; text that starts so must itself be encoded", shown);
    }
  }

  Tape& tape_;
  std::size_t depth_ = 0;
  bool keeping_ = false;
  bool in_document_ = false;
  std::size_t member_ = 0;
};

void Tokens::note_unknown(std::string_view name) {
  constexpr std::size_t most_names = 16;
  const bool is_new = std::find(unknown_names.begin(), unknown_names.end(), name) == unknown_names.end();
  if (is_new && unknown_names.size() < most_names) unknown_names.emplace_back(name);
}

void Tape::record(Input& input) {
  tokens_.spool.clear();
  positions_ = {};
  present_.reset();
  key_.reset();
  document_.reset();
  early_expiry_.reset();
  tokens_.unknown_names.clear();
  Recorder recorder(*this);
  constexpr bool expect_nothing_after = false;
  nlohmann::json::sax_parse(InputIterator{&input}, InputIterator(), &recorder, nlohmann::json::input_format_t::json,
                            expect_nothing_after);
}

UnixMs Tape::checked_expiry(UnixMs time) {
  if (!looks_like_duration(time) || is_true(Member::expiry_is_ms)) return time;
  if (!early_expiry_) early_expiry_ = time;
  if (!looks_like_seconds(time)) return time;
  fail(ErrorCode::bad_expiry,
       "the expiry {0} looks like seconds, and as milliseconds is {1}; write {0}000, or add \"expiry_is_ms\":true "
       "to the record",
       time, date_text(time));
}

TokenReader Tape::read(Member member) {
  const auto index = static_cast<std::size_t>(member);
  if (!has(member)) fail(ErrorCode::bad_json, "the record needs \"{}\"", member_names[index]);
  return {tokens_, positions_[index].value_or(0)};
}

}  // namespace rdbkit
