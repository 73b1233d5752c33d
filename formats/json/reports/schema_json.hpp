// The member `schema` of a pattern in a stats report.
#pragma once

#include "formats/json/syntax/document.hpp"
#include "lib/analysis/schema/schema.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

void write_schema(Output& out, const Schema& schema);
// Throws bad_json if it cannot be that of so many keys.
Schema read_schema(const JsonNode& node, std::uint64_t keys);

}  // namespace rdbkit
