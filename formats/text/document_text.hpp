// A document for people, on one line:
//
//   zlib+pickle: shop.Customer {"id": 48100, "dob": 1965-10-18, "tags": ("a", "b"), "body": base64+json: [1, 2]}
#pragma once

#include "lib/io/output.hpp"
#include "lib/values/document.hpp"

namespace rdbkit {

// In double quotes, after "PNG: " or the like if the bytes are a picture. It is cut at `limit` bytes.
void write_string_text(Output& out, std::string_view bytes, std::size_t limit);

// It stops with "..." once about `limit` bytes are written. The document must come from ValueDecoder::decode().
void write_document_text(Output& out, const Document& document, std::size_t limit);

// Whether the name of a key or a field is better shown as its document. Text is not, since people copy it.
bool is_binary_name(std::string_view name);

}  // namespace rdbkit
