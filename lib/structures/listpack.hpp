// The edits of a listpack. No entry depends on another, so an entry is simply put in or cut out.
#pragma once

#include <string>

#include <rdbkit/backlen.hpp>
#include <rdbkit/element.hpp>

namespace rdbkit {

// Tag, data and back-length.
std::string spell_listpack_entry(Element element, BacklenForm form);

// Where the entry before the one at `position` starts. The position may be that of the end mark.
std::size_t listpack_entry_before(std::string_view blob, std::size_t position);

}  // namespace rdbkit
