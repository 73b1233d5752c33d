#include "html/page_names.hpp"

#include "base/display.hpp"
#include "text/stats_words.hpp"

namespace rdbkit {

PageName page_name(std::string_view name, const KeySyntax& syntax) {
  PageName shown{.label = name_text(name)};
  append_escaped(shown.escaped, name, name.size());
  for (const Splitter::Segment& part : syntax.splitter_for(name).parts(name))
    append_escaped(shown.escaped_parts.emplace_back(), part.whole, part.whole.size());
  return shown;
}

}  // namespace rdbkit
