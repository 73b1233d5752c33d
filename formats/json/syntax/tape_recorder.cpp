#include "formats/json/syntax/tape_recorder.hpp"

#include "formats/json/syntax/document.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

// The count of the names if it is none.
std::size_t index_of_member(std::string_view name) {
  for (std::size_t index = 0; index < member_names.size(); ++index) {
    if (name == member_names[index]) return index;
  }
  return member_names.size();
}

// What redis-dump and RIOT say about a key. It is no part of the data.
bool is_remark_of_other_tool(std::string_view name) {
  constexpr auto remarks =
      std::to_array<std::string_view>({"size", "mem", "memoryUsage", "event", "time", "timestamp"});
  return std::ranges::count(remarks, name) > 0;
}

}  // namespace

TapeRecorder::TapeRecorder(Tape& tape) : tape_(tape), out_(tape.tokens_.out()) {
  tape.tokens_.clear();
  tape.unknown_name_.reset();
  tape.named_.reset();
  tape.present_.reset();
  tape.has_key_ = false;
  tape.document_.reset();
  tape.early_expiry_.reset();
}

void TapeRecorder::string_in_place(std::string& text) {
  if (is_encoded(text)) {
    const std::string shown = in_quotes(text, 40);
    if (!decode_base64_in_place(text)) {
      fail(ErrorCode::bad_json,
           "{} starts with base64: but is not padded Base64; text that starts so must itself be encoded", shown);
    }
  }
  put(Token::string, text);
}

void TapeRecorder::name(std::string_view text) {
  if (depth_ > 1) {
    string(text);
    if (in_document_) *tape_.document_ += ':';
    return;
  }
  in_document_ = text == "document";
  if (in_document_) tape_.document_.emplace();
  member_ = index_of_member(text);
  keeping_ = member_ < member_names.size();
  const bool is_unknown = !keeping_ && !in_document_ && !is_remark_of_other_tool(text);
  if (is_unknown && !tape_.unknown_name_) tape_.unknown_name_ = text;
  if (!keeping_) return;
  if (tape_.named_[member_]) fail(ErrorCode::bad_json, "the record has \"{}\" twice", text);
  tape_.positions_[member_] = out_.position();
  tape_.named_[member_] = true;
  tape_.present_[member_] = true;
}

void TapeRecorder::open(Token token) {
  // A record of ours has seven levels, or a little over 512 with a decoded document.
  constexpr std::size_t deepest_record = 1024;
  if (++depth_ > deepest_record)
    fail(ErrorCode::bad_json, "the record is nested more than {} levels deep", deepest_record);
  if (depth_ > 1) put(token);
}

void TapeRecorder::add_to_document(Token token, std::string_view text) {
  constexpr auto texts = std::to_array<std::string_view>({"{", "[", "", "", "", "true", "false", "null"});
  std::string& document = *tape_.document_;
  if (!document.empty() && std::string_view("{[:").find(document.back()) == std::string_view::npos) document += ',';
  document += texts[static_cast<std::size_t>(token)];
  document += token == Token::string ? quoted_json(text) : std::string(text);
}

}  // namespace rdbkit
