// One JSON record, parsed and kept as tokens. Members may come in any order, a value before its type, so a record
// must be read to its end before it can be understood; the tape spills to a file when the record is huge.
#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include <rdbkit/value.hpp>

#include "formats/json/syntax/quick_parser.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

enum class Token : char { object, array, end, string, number, yes, no, null };

// The members of a record that are kept on the tape.
enum class Member {
  db,
  key,
  type,
  encoding,
  value,
  expires_at_ms,
  element_expires_at_ms,
  idle_s,
  frequency,
  insert_position,
  key_metadata,
  module,
  module_version,
  when,
  name,
  magic,
  version,
  no_evict,
  memcached_flags,
  mvcc_timestamp,
  expiry_is_ms,
  ttl,
  expiry,  // As redis-rdb-cli calls expires_at_ms.
  formats,
  decoded,  // Its strings are no Base64, whatever they start with.
};

constexpr auto member_names = std::to_array<std::string_view>({"db",
                                                               "key",
                                                               "type",
                                                               "encoding",
                                                               "value",
                                                               "expires_at_ms",
                                                               "element_expires_at_ms",
                                                               "idle_s",
                                                               "frequency",
                                                               "insert_position",
                                                               "key_metadata",
                                                               "module",
                                                               "module_version",
                                                               "when",
                                                               "name",
                                                               "magic",
                                                               "version",
                                                               "no_evict",
                                                               "memcached_flags",
                                                               "mvcc_timestamp",
                                                               "expiry_is_ms",
                                                               "ttl",
                                                               "expiry",
                                                               "formats",
                                                               "decoded"});

// For a member that would otherwise be ignored, as a mistyped expiry would be.
[[noreturn]] void fail_as_unknown_member(std::string_view owner, std::string_view name);

// Reads one value off a tape. Each call names what it is after, for the bad_json that it throws at anything else.
// A view lasts until the next call.
class TokenReader {
 public:
  TokenReader(Spool& tape, std::uint64_t position)
      : tape_(tape), input_(tape.read(position, tape.size() - position)) {}

  Token peek() { return static_cast<Token>(*input_.require(1, "token")); }
  std::uint64_t position() const { return input_.offset(); }
  // Another reader of the same tape.
  TokenReader at(std::uint64_t position) const { return {tape_, position}; }
  TokenReader fork() const { return at(position()); }
  void skip();
  // A number is taken as the text that it was written as.
  std::string_view text(std::string_view what) {
    if (const Token token = peek(); token != Token::string && token != Token::number)
      fail_expecting("a string or a number", what);
    input_.advance(1);
    return Spool::take_sized(input_);
  }
  // These take a string too, as JSON has no other way to be sure of 64 bits or to say "inf".
  std::int64_t integer(std::string_view what);
  std::uint64_t count(std::string_view what, std::uint64_t maximum = UINT64_MAX);
  bool flag(std::string_view what);
  double real(std::string_view what);
  StreamId id(std::string_view what);
  static std::uint64_t parse_count(std::string_view text, std::string_view what,
                                   std::uint64_t maximum = UINT64_MAX);

  // read_item() must consume one value.
  template <typename ReadItem>
  void each_item(std::string_view what, ReadItem read_item) {
    for (open(Token::array, what); !close();) read_item();
  }
  // read_member(name) must consume one value. The name lasts until it returns.
  template <typename ReadMember>
  void each_member(std::string_view what, ReadMember read_member) {
    std::string name;
    for (open(Token::object, what); !close();) read_member(std::string_view(name = text("a name")));
  }

  // Where the named members of an object are, to be read in the order that suits. A null counts as absent.
  template <std::size_t Count>
  std::array<std::optional<TokenReader>, Count> members(std::string_view what,
                                                        const std::string_view (&names)[Count]) {
    std::array<std::optional<TokenReader>, Count> found;
    each_member(what, [&](std::string_view name) {
      const auto index = static_cast<std::size_t>(std::find(names, names + Count, name) - names);
      if (index == Count) fail_as_unknown_member(what, name);
      if (found[index]) fail(ErrorCode::bad_json, "{} has \"{}\" twice", what, name);
      if (peek() != Token::null) found[index].emplace(fork());
      skip();
    });
    return found;
  }

 private:
  void open(Token token, std::string_view what);
  bool close() {
    if (peek() != Token::end) return false;
    input_.advance(1);
    return true;
  }
  [[noreturn]] void fail_expecting(std::string_view expected, std::string_view what);

  Spool& tape_;
  Input input_;
};

// The member, or a bad_json that says `owner` needs it.
TokenReader& required(std::optional<TokenReader>& member, std::string_view owner, std::string_view name);

class Tape {
 public:
  // Parses the object that `input` is at, and reads no further. Throws bad_json.
  void record(Input& input);
  // The same without the QuickParser.
  void record_slowly(Input& input);

  // Null counts as absent.
  bool has(Member member) const { return present_[static_cast<std::size_t>(member)]; }
  // Throws bad_json if it is absent.
  TokenReader read(Member member);
  bool is_true(Member member) {
    return has(member) && read(member).flag(member_names[static_cast<std::size_t>(member)]);
  }
  // Refuses a time that looks like seconds or like a duration, unless the record says that it is neither.
  UnixMs checked_expiry(UnixMs time);
  // The first that checked_expiry() has taken, of those that look like a duration.
  std::optional<UnixMs> early_expiry() const { return early_expiry_; }
  // As they are stored, unless they have spilled.
  std::string_view tokens() { return tokens_.out().buffered(); }
  // The first member of the record itself that has no meaning.
  const std::optional<std::string>& unknown_name() const { return unknown_name_; }
  // The member "document" as JSON text. Its strings are no Base64, whatever they start with.
  const std::optional<std::string>& document() const { return document_; }
  // The record's key, as soon as it has been parsed.
  std::optional<std::string> key() const { return has_key_ ? std::optional(key_) : std::nullopt; }

 private:
  friend class TapeRecorder;

  bool is_laid_out_as_ours() const;

  Spool tokens_{4 * mib};
  std::optional<std::string> unknown_name_;
  std::optional<std::string> document_;
  std::optional<UnixMs> early_expiry_;
  std::array<std::uint64_t, member_names.size()> positions_{};
  std::bitset<member_names.size()> named_;
  std::bitset<member_names.size()> present_;
  std::string key_;
  bool has_key_ = false;
  std::string decoded_;
  QuickParser quick_parser_;
};

}  // namespace rdbkit
