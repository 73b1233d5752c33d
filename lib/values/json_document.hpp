// The document in a RedisJSON value. Versions 2 and 3 store it as JSON text, and version 4 as CBOR (RFC 8949):
//
//   major:3 info:5 [argument]     0 unsigned  1 negative  2 bytes  3 text  4 array  5 map  6 tag  7 float or simple
//
// An array of like numbers may be bytes under a tag that gives their kind (RFC 8746).
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

// As JSON text with no space between its tokens. Nothing for another version, for what is no JSON, or for nesting that
// is far deeper than RedisJSON allows.
std::optional<std::string> json_document(std::string_view stored, unsigned module_version);

}  // namespace rdbkit
