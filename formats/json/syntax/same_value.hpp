#pragma once

#include "formats/json/syntax/tape.hpp"

namespace rdbkit {

// Whether the order of the items or members of the outermost value counts. `any` takes no memory for each.
enum class OuterOrder { as_in_json, any };

// Whether `given` is `original`, or what a tool such as jq makes of it: members may be in another order, and only the
// last of a name may be left. Numbers may be spelled otherwise, and long ones rounded to doubles.
bool is_same_after_tools(const TokenReader& original, const TokenReader& given, OuterOrder order);
bool is_same_text_after_tools(std::string_view original, std::string_view given);

}  // namespace rdbkit
