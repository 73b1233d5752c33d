#include "formats/text/diff_words.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {

std::string spaced_name(std::string_view name) {
  std::string words(name);
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

std::string part_label(DetailKind part, const Attributes& attributes, std::size_t limit, bool with_name) {
  if (part == DetailKind::document) return printable(attributes.find(Attribute::path).value_or(""), limit);
  if (part == DetailKind::string || part == DetailKind::source) return "";
  std::string label = spaced_name(name_of(part));
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    switch (attribute) {
      case Attribute::group:
      case Attribute::path:
      case Attribute::producer:
        label.insert(0, fmt::format("{} {}: ", name_of(attribute), in_quotes(text, limit)));
        break;
      case Attribute::name:
        if (with_name) label.append(" ").append(in_quotes(text, limit));
        break;
      case Attribute::id:
      case Attribute::index: label.append(" ").append(text); break;
      default: break;
    }
  });
  return label;
}

std::string part_remarks(const Attributes& attributes, std::size_t limit) {
  std::string remarks;
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    if (is_unset(attribute, text)) {
      remarks += attribute == Attribute::active_at_ms
                     ? ", never active"
                     : fmt::format(", {} unknown", spaced_name(name_of(attribute)));
      return;
    }
    switch (attribute) {
      case Attribute::group:
      case Attribute::path:
      case Attribute::producer:
      case Attribute::name:
      case Attribute::id:
      case Attribute::index:
      case Attribute::value:
      case Attribute::field: break;
      case Attribute::score: remarks.append(" = ").append(text); break;
      default:
        std::string_view label = name_of(attribute);
        if (is_time(attribute)) label.remove_suffix(std::string_view("_at_ms").size());
        remarks += fmt::format(", {} {}", spaced_name(label),
                               is_time(attribute) ? date_text(parse_integer<UnixMs>(text).value_or(0))
                               : attribute == Attribute::consumer ? in_quotes(text, limit)
                                                                  : std::string(text));
    }
  });
  return remarks;
}

}  // namespace rdbkit
