#pragma once

#include "lib/values/document_json.hpp"
#include "lib/values/value_decoder.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {

// "plain", the problem, or the chains of formats and then the document.
inline std::string decoding_of(std::string_view bytes) {
  static ValueDecoder decoder;
  const ValueDecoder::Outcome outcome = decoder.decode(bytes);
  if (outcome == ValueDecoder::Outcome::plain) return "plain";
  if (outcome == ValueDecoder::Outcome::failed) return decoder.problem();
  std::vector<std::string> chains;
  decoder.document().add_chains(chains);
  std::string text;
  for (const std::string& chain : chains) text.append(chain).append(" ");
  return text + document_json(decoder.document(), decoder.document().root());
}

inline std::string in_layer(Respeller* pack, std::string_view contents) {
  std::string packed;
  REQUIRE(pack(Node(), contents, packed));
  return packed;
}

// Text in which each <0c 00ff> stands for those bytes.
inline std::string with_hex(std::string_view text) {
  std::string bytes;
  for (std::size_t start = text.find('<'); start != std::string_view::npos; start = text.find('<')) {
    const std::size_t end = text.find('>');
    bytes.append(text.substr(0, start)).append(from_hex(text.substr(start + 1, end - start - 1)));
    text.remove_prefix(end + 1);
  }
  return bytes.append(text);
}

struct DecodingCase {
  std::string_view name;
  std::string_view stored;  // For with_hex().
  std::string_view decoding;
};

inline void check_decodings(std::initializer_list<DecodingCase> cases) {
  for (const DecodingCase& row : cases) {
    CAPTURE(std::string(row.name));
    CHECK(decoding_of(with_hex(row.stored)) == std::string(row.decoding));
  }
}

}  // namespace rdbkit
