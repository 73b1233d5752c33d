// The edits of a ziplist, where each entry holds the size of the one before it.
#pragma once

#include <string>

#include <rdbkit/element.hpp>

namespace rdbkit {

// Tag and data: an entry apart from its prevlen.
std::string spell_ziplist_value(Element element);

// Where the entry before the one at `position` starts. The position may be that of the end mark.
std::size_t ziplist_entry_before(std::string_view blob, std::size_t position);

// Puts one entry, or none if `value` is empty, in the place of the entries from `from` to `to`, and mends the
// prevlens and the tail offset. `value` is a tag and its data. The size and the count are left to the caller.
void splice_ziplist(std::string& blob, std::size_t from, std::size_t to, std::string_view value);

}  // namespace rdbkit
