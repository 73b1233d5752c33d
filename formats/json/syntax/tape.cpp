
#include "formats/json/syntax/tape.hpp"

#include <nlohmann/json.hpp>

#include "formats/json/syntax/document.hpp"
#include "formats/json/syntax/tape_recorder.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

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

// The member functions are the ones that nlohmann::json::sax_parse() calls. True lets it go on.
class SaxEvents {
 public:
  explicit SaxEvents(Tape& tape) : recorder_(tape) {}

  bool null() { return tell(&TapeRecorder::null); }
  bool boolean(bool value) { return tell(&TapeRecorder::flag, value); }
  // Only a minus sign makes the parser take an integer as signed, so a zero here was written as -0.
  bool number_integer(std::int64_t value) {
    return value == 0 ? tell(&TapeRecorder::number, "-0") : integer(value);
  }
  bool number_unsigned(std::uint64_t value) { return integer(value); }
  bool number_float(double /*value*/, const std::string& text) { return tell(&TapeRecorder::number, text); }
  bool string(std::string& text) { return tell(&TapeRecorder::string_in_place, text); }
  bool key(const std::string& name) { return tell(&TapeRecorder::name, name); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool start_object(std::size_t /*size*/) { return tell(&TapeRecorder::open, Token::object); }
  bool start_array(std::size_t /*size*/) { return tell(&TapeRecorder::open, Token::array); }
  bool end_object() { return tell(&TapeRecorder::close, '}'); }
  bool end_array() { return tell(&TapeRecorder::close, ']'); }

  static bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const std::exception& error) {
    throw_error(ErrorCode::bad_json, explain_parser_error(error.what()));
  }

 private:
  template <typename Event, typename... Arguments>
  bool tell(Event event, Arguments&&... arguments) {
    (recorder_.*event)(std::forward<Arguments>(arguments)...);
    return true;
  }
  template <typename Integer>
  bool integer(Integer value) {
    Element::Digits digits;
    recorder_.number({digits.data(), print_decimal(digits.data(), value)});
    return true;
  }

  TapeRecorder recorder_;
};

}  // namespace

void fail_as_unknown_member(std::string_view owner, std::string_view name) {
  fail(ErrorCode::bad_json, "{} has the unknown member {}; correct its name, or remove it", owner,
       in_quotes(name, 40));
}

void Tape::record(Input& input) {
  if (!quick_parser_.record(input, *this)) record_slowly(input);
}

void Tape::record_slowly(Input& input) {
  SaxEvents events(*this);
  constexpr bool expect_nothing_after = false;
  nlohmann::json::sax_parse(InputIterator{&input}, InputIterator(), &events, nlohmann::json::input_format_t::json,
                            expect_nothing_after);
}

bool Tape::is_laid_out_as_ours() const {
  std::uint64_t previous = 0;
  for (const Member member : {Member::db, Member::key, Member::type, Member::expires_at_ms, Member::value}) {
    if (member == Member::expires_at_ms && !has(member)) continue;
    const std::uint64_t position = positions_[static_cast<std::size_t>(member)];
    if (!has(member) || position < previous) return false;
    previous = position;
  }
  return !has(Member::expiry);
}

UnixMs Tape::checked_expiry(UnixMs time) {
  if (!looks_like_duration(time) || is_true(Member::expiry_is_ms)) return time;
  if (looks_like_seconds(time)) {
    fail(ErrorCode::bad_expiry,
         "the expiry {0} looks like seconds, and as milliseconds is {1}; write {0}000, give a lifetime as \"ttl\", "
         "or add \"expiry_is_ms\":true "
         "to the record",
         time, date_text(time));
  }
  // rdbkit 0.1 and 0.2 wrote such a time with no mark.
  if (!is_laid_out_as_ours()) {
    fail(ErrorCode::bad_expiry,
         "the expiry {} looks like a duration, and as a time it is {}; write a time in Unix milliseconds, give the "
         "whole key's lifetime as \"ttl\" in seconds, or add "
         "\"expiry_is_ms\":true to the record",
         time, date_text(time));
  }
  if (!early_expiry_) early_expiry_ = time;
  return time;
}

TokenReader Tape::read(Member member) {
  const auto index = static_cast<std::size_t>(member);
  if (!has(member)) fail(ErrorCode::bad_json, "the record needs \"{}\"", member_names[index]);
  return {tokens_, positions_[index]};
}

}  // namespace rdbkit
