#include "formats/html/page_names.hpp"

#include "formats/text/stats_words.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {

PageName page_name(std::string_view name, const KeySyntax& syntax) {
  PageName shown{.label = name_text(name)};
  append_escaped(shown.escaped, name, name.size());
  for (const Splitter::Segment& part : syntax.splitter_for(name).parts(name))
    append_escaped(shown.escaped_parts.emplace_back(), part.whole, part.whole.size());
  return shown;
}

}  // namespace rdbkit
