// The words for one side of a detail, apart from its values.
#pragma once

#include "lib/analysis/diff/detail.hpp"

namespace rdbkit {

// With a space for each underscore.
std::string spaced_name(std::string_view name);

// These give a line such as:   field "name" = "Ada", expires 2100-01-01 00:00:00 UTC
//                              |--- 1 ----|         |-------------- 2 -------------|
// A name is cut at `limit`.

// 1. It is empty for a part that is its key's whole value.
std::string part_label(DetailKind part, const Attributes& attributes, std::size_t limit, bool with_name = true);
// 2.
std::string part_remarks(const Attributes& attributes, std::size_t limit);

}  // namespace rdbkit
