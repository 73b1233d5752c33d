// A document as JSON, with no space. docs/values.md has the tags for what JSON has no type for.
#pragma once

#include "lib/io/output.hpp"
#include "lib/values/document.hpp"

namespace rdbkit {

// An encoded string is written as what it holds. The document must come from ValueDecoder::decode().
void write_document(Output& out, const Document& document, const Node& node);
std::string document_json(const Document& document, const Node& node);

// Of one that belongs to no document.
std::string leaf_json(const Node& leaf);

// The bytes themselves, or base64:... if they are not UTF-8.
std::string as_utf8_text(std::string_view bytes);
// A map's key as UTF-8 text: 501 for that number, :name for a symbol, base64:... for binary data, and else its JSON.
std::string member_name(const Document& document, const Node& key);

// One step of a path such as $.user["first name"][2]
void append_path_member(std::string& path, std::string_view name);

}  // namespace rdbkit
