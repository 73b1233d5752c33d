#include "formats/json/syntax/quick_parser.hpp"

#include <simdjson.h>

#include "formats/json/syntax/tape_recorder.hpp"

namespace rdbkit {
namespace {

namespace ondemand = simdjson::ondemand;

constexpr std::size_t longest_quick_record = 2 * mib;
constexpr int deepest_quick_record = 200;

std::string_view without_space_at_end(std::string_view text) {
  while (!text.empty() && (text.back() == ' ' || text.back() == '\n' || text.back() == '\r' || text.back() == '\t'))
    text.remove_suffix(1);
  return text;
}

// The library checks only the values that are asked for, so each one is. All return false at an error.
bool tape_value(ondemand::value& value, TapeRecorder& recorder, int depth);

bool tape_object(ondemand::object& object, TapeRecorder& recorder, int depth) {
  recorder.open(Token::object);
  for (auto member : object) {
    std::string_view name;
    if (member.unescaped_key().get(name) != simdjson::SUCCESS) return false;
    recorder.name(name);
    if (!tape_value(member.value_unsafe().value(), recorder, depth + 1)) return false;
  }
  recorder.close('}');
  return true;
}

bool tape_array(ondemand::array& array, TapeRecorder& recorder, int depth) {
  recorder.open(Token::array);
  for (auto item : array) {
    if (item.error() != simdjson::SUCCESS || !tape_value(item.value_unsafe(), recorder, depth + 1)) return false;
  }
  recorder.close(']');
  return true;
}

bool is_short_count(std::string_view text) {
  constexpr std::size_t max_digits = 19;
  if (text.empty() || text.size() > max_digits || (text.size() > 1 && text.front() == '0')) return false;
  return std::all_of(text.begin(), text.end(), [](char byte) { return byte >= '0' && byte <= '9'; });
}

bool tape_other_scalar(ondemand::value& value, TapeRecorder& recorder) {
  const std::string_view text = without_space_at_end(value.raw_json_token());
  if (text == "true" || text == "false") {
    recorder.flag(text == "true");
  } else if (text == "null") {
    recorder.null();
  } else if (is_short_count(text) || value.get_double().error() == simdjson::SUCCESS) {
    recorder.number(text);
  } else {
    return false;
  }
  return true;
}

inline bool tape_value(ondemand::value& value, TapeRecorder& recorder, int depth) {
  ondemand::json_type type{};
  if (value.type().get(type) != simdjson::SUCCESS) return false;
  if (type == ondemand::json_type::string) {
    std::string_view text;
    if (value.get_string().get(text) != simdjson::SUCCESS) return false;
    recorder.string(text);
    return true;
  }
  if (depth > deepest_quick_record) return false;
  if (type == ondemand::json_type::object) {
    ondemand::object object;
    return value.get_object().get(object) == simdjson::SUCCESS && tape_object(object, recorder, depth);
  }
  if (type == ondemand::json_type::array) {
    ondemand::array array;
    return value.get_array().get(array) == simdjson::SUCCESS && tape_array(array, recorder, depth);
  }
  return tape_other_scalar(value, recorder);
}

}  // namespace

struct QuickParser::Library {
  ondemand::parser parser;
};

QuickParser::QuickParser() : library_(std::make_unique<Library>()) {}

QuickParser::~QuickParser() = default;

// Most records are a line each, whose end is far quicker to find than the closing bracket.
bool QuickParser::record(Input& input, Tape& tape) {
  const std::string_view buffered = input.buffered();
  const std::string_view text = buffered.substr(0, longest_quick_record);
  const std::uint64_t offset = input.offset();
  if (offset <= failed_line_start_ || offset >= failed_line_end_) {
    std::string_view line = without_space_at_end(text.substr(0, text.find('\n')));
    if (line.ends_with(',')) line.remove_suffix(1);
    if (line.ends_with('}') && record_text(buffered, line.size(), tape)) {
      input.advance(line.size());
      return true;
    }
    failed_line_start_ = offset;
    failed_line_end_ = offset + line.size();
  }
  const std::size_t size = end_of_record(text, WhichRecord::first);
  if (size == 0 || !record_text(buffered, size, tape)) return false;
  input.advance(size);
  return true;
}

// Whether the first `size` bytes are one object, and no more.
bool QuickParser::record_text(std::string_view buffered, std::size_t size, Tape& tape) {
  const std::size_t padded_size = size + simdjson::SIMDJSON_PADDING;
  const char* text = buffered.data();
  if (buffered.size() < padded_size) {
    char* const copy = padded_.reserve(padded_size);
    std::fill_n(std::copy_n(text, size, copy), simdjson::SIMDJSON_PADDING, ' ');
    text = copy;
  }
  ondemand::document document;
  ondemand::object object;
  if (library_->parser.iterate(text, size, padded_size).get(document) != simdjson::SUCCESS) return false;
  if (document.get_object().get(object) != simdjson::SUCCESS) return false;
  try {
    TapeRecorder recorder(tape);
    return tape_object(object, recorder, 0) && document.current_location().error() == simdjson::OUT_OF_BOUNDS;
  } catch (const InputError&) {
    return false;
  }
}

std::size_t end_of_record(std::string_view text, WhichRecord which) {
  std::size_t end = 0;
  std::size_t depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1U : 0U;
    } else if (byte == '{' || byte == '[') {
      ++depth;
    } else if (byte == '}' || byte == ']') {
      if (depth == 0) break;
      if (--depth > 0) continue;
      end = at + 1;
      if (which == WhichRecord::first) break;
    }
  }
  return end;
}

}  // namespace rdbkit
