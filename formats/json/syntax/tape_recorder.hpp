// A token is its kind in one byte. Strings and numbers go on with their sized text; a name is a string.
#pragma once

#include "formats/json/syntax/tape.hpp"
#include "lib/io/base64.hpp"

namespace rdbkit {

// Takes the events of one record from either parser, so that it means the same to both. Throws bad_json.
class TapeRecorder {
 public:
  // Empties the tape.
  explicit TapeRecorder(Tape& tape);

  void null() {
    if (depth_ == 1 && keeping_) tape_.present_[member_] = false;
    put(Token::null);
  }
  void flag(bool value) { put(value ? Token::yes : Token::no); }
  void number(std::string_view as_written) { put(Token::number, as_written); }
  void string(std::string_view text) {
    if (!is_encoded(text)) return put(Token::string, text);
    string_in_place(tape_.decoded_.assign(text));
  }
  // It may change the text, which spares a long one a copy.
  void string_in_place(std::string& text);
  void name(std::string_view text);
  void open(Token token);
  void close(char bracket) {
    if (--depth_ == 0) return;
    if (in_document_) *tape_.document_ += bracket;
    if (keeping_) out_.put(static_cast<char>(Token::end));
  }

 private:
  bool is_encoded(std::string_view text) const {
    return keeping_ && text.starts_with(base64_prefix) && member_ != static_cast<std::size_t>(Member::decoded);
  }
  void put(Token token) {
    if (keeping_) out_.put(static_cast<char>(token));
    if (in_document_) [[unlikely]] {
      add_to_document(token, "");
    }
  }
  void put(Token token, std::string_view text) {
    if (in_document_) [[unlikely]] {
      add_to_document(token, text);
    }
    if (!keeping_) return;
    out_.put(static_cast<char>(token));
    tape_.tokens_.write_sized(text);
    if (depth_ == 1 && member_ == static_cast<std::size_t>(Member::key)) {
      tape_.key_ = text;
      tape_.has_key_ = true;
    }
  }
  void add_to_document(Token token, std::string_view text);

  Tape& tape_;
  Output& out_;
  std::size_t depth_ = 0;
  bool keeping_ = false;
  bool in_document_ = false;
  std::size_t member_ = 0;
};

}  // namespace rdbkit
