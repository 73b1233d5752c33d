// Finding the records in the text. What their members mean is in record_members.cpp.
#include "formats/json/records/record_reader.hpp"

#include <cstring>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

// As text.rfind("\n{"), which would take long over a long record.
std::size_t last_line_break_before_brace(std::string_view text) {
  for (std::size_t end = text.size(); end > 0;) {
    const auto* line_break = static_cast<const char*>(memrchr(text.data(), '\n', end));
    if (line_break == nullptr) break;
    end = static_cast<std::size_t>(line_break - text.data());
    if (text.substr(end + 1).starts_with('{')) return end;
  }
  return std::string_view::npos;
}

// In valid JSON lines, a line that ends with } and is followed by one that starts with { ends a record.
std::size_t end_of_last_line_record(std::string_view text) {
  const std::size_t next = last_line_break_before_brace(text);
  const std::size_t last = next == std::string_view::npos ? next : text.find_last_not_of("\r\n\t ", next);
  return last != std::string_view::npos && text[last] == '}' ? last + 1 : 0;
}

}  // namespace

JsonReader::JsonReader(Input input, std::string name, MemoryBudget memory, Warnings& warnings, UnixMs now)
    : input_(std::move(input)),
      name_(std::move(name)),
      memory_(memory),
      warnings_(warnings),
      now_(now),
      guard_(memory) {
  input_.set_tap(Input::watch_tap, &lines_);
}

void JsonReader::LineCounter::write(std::string_view bytes) {
  for (std::size_t at = bytes.find('\n'); at != std::string_view::npos; at = bytes.find('\n', at + 1)) ++line;
}

void JsonReader::restart(Input input, Position position, std::uint64_t line) {
  input_ = std::move(input);
  input_.set_tap(Input::watch_tap, &lines_);
  position_ = position;
  is_partial_ = true;
  lines_.line = line;
}

void JsonReader::restart_at_record(Input input) { restart(std::move(input), Position::among_lines, 1); }

std::uint64_t JsonReader::current_line() {
  input_.flush_taps();
  return lines_.line;
}

// A byte-order mark counts as space, since files that each have one get concatenated.
std::optional<char> JsonReader::peek_past_space() {
  while (!input_.at_end()) {
    const char byte = input_.buffered().front();
    if (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t') {
      input_.advance(1);
    } else if (byte == byte_order_mark[0] && input_.peek(byte_order_mark.size()).starts_with(byte_order_mark)) {
      input_.advance(byte_order_mark.size());
    } else {
      return byte;
    }
  }
  return std::nullopt;
}

// Passes over what stands between records. False at the end.
bool JsonReader::find_record() {
  const auto accept = [&](char wanted) {
    const bool found = peek_past_space() == wanted;
    if (found) input_.advance(1);
    return found;
  };
  const auto fail_expecting = [&](std::string_view expected) {
    fail(ErrorCode::bad_json, "expected {}, found {}", expected,
         input_.at_end() ? "the end of the input" : in_quotes(input_.peek(64).substr(0, 64), 20));
  };
  if (is_partial_ && !peek_past_space()) return false;
  if (position_ == Position::start) {
    position_ = !accept('[') ? Position::among_lines : accept(']') ? Position::at_end : Position::in_array;
  } else if (position_ == Position::in_array && !accept(',')) {
    if (!accept(']')) fail_expecting("a comma or ] after a record");
    position_ = Position::at_end;
  }
  const std::optional<char> next = peek_past_space();
  if (!next && position_ != Position::in_array) return false;
  if (position_ == Position::at_end) fail_expecting("nothing after the array of records");
  if (next != '{') fail_expecting("a record, which starts with {");
  return true;
}

// Parses the next record onto the tape of `taker`. False at the end.
bool JsonReader::parse_record_for(JsonReader& taker) {
  bool is_parsing = false;
  try {
    if (!find_record()) return false;
    taker.record_ = {.offset = input_.offset()};
    taker.record_line_ = current_line();
    is_parsing = true;
    taker.tape_.record(input_);
    return true;
  } catch (InputError& error) {
    // Among lines, a record that is left open is noticed only on the next line, or at the end of the input.
    const bool far_from_start = current_line() > taker.record_line_ + 1 || position_ != Position::among_lines;
    error.add_place({.file = name_,
                     .line = !is_parsing || far_from_start ? current_line() : taker.record_line_,
                     .key = is_parsing ? taker.tape_.key() : std::nullopt});
    throw;
  }
}

const Record* JsonReader::next() {
  value_is_next_ = false;
  if (!record_is_taped_ && !parse_record_for(*this)) return nullptr;
  record_is_taped_ = false;
  try {
    describe_record();
  } catch (InputError& error) {
    error.add_place(place());
    throw;
  }
  warn_of_early_expiry();
  return &record_;
}

void JsonReader::read_value(ValueVisitor& visitor) {
  preview_value(visitor);
  value_is_next_ = false;
}

void JsonReader::preview_value(ValueVisitor& visitor) {
  if (!value_is_next_) return;
  try {
    guard_.pass(
        record_.type, [this](ValueVisitor& guarded) { values_.read(record_.type, tape_, guarded); }, visitor, true);
  } catch (InputError& error) {
    error.add_place(place());
    throw;
  }
  warn_of_early_expiry();
}

Place JsonReader::place() const {
  Place place{.file = name_, .offset = record_.offset, .line = record_line_, .key = tape_.key()};
  if (place.key) place.db = record_.db;
  return place;
}

std::unique_ptr<RecordReader> JsonReader::make_batch_reader() const {
  return std::make_unique<JsonReader>(Input(), name_, memory_, warnings_, now_);
}

bool JsonReader::hand_over_batch(RecordReader& batch_reader) {
  auto& batch = static_cast<JsonReader&>(batch_reader);
  const bool is_between_records = position_ == Position::among_lines || position_ == Position::in_array;
  for (std::size_t size = default_batch_size;
       is_between_records && size <= largest_batch_factor * default_batch_size; size *= 2) {
    const std::string_view text = input_.peek(size).substr(0, size);
    std::size_t whole = position_ == Position::among_lines ? end_of_last_line_record(text) : 0;
    if (whole == 0) whole = end_of_record(text, WhichRecord::last);
    if (whole > 0) {
      const std::uint64_t line = current_line();
      const std::uint64_t offset = input_.offset();
      batch.restart(Input(input_.detach(whole, batch.batch_bytes_), offset), position_, line);
      return true;
    }
    if (text.size() < size) break;
  }
  // A long record has to be parsed from here.
  // It is then handed over as a tape, so that the next can be parsed meanwhile.
  batch.restart_at_record(Input());
  batch.record_is_taped_ = parse_record_for(batch);
  if (!batch.record_is_taped_) position_ = Position::at_end;
  return batch.record_is_taped_;
}

}  // namespace rdbkit
