// Users' bytes as one cell, quoted as in RFC 4180, that no spreadsheet will run.
#pragma once

#include <rdbkit/element.hpp>

#include "lib/io/output.hpp"

namespace rdbkit {

void write_csv_cell(Output& out, std::string_view text);
// For the JSON of a document. What a cell cannot hold as it is becomes an escape, so the cell is still that JSON.
void write_csv_json(Output& out, std::string_view json);
void write_csv_element(Output& out, Element element);

}  // namespace rdbkit
