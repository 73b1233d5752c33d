#include "lib/reshape/find/value_search.hpp"

#include <cstring>

#include "lib/base/display.hpp"

namespace rdbkit {

ValueSearch::ValueSearch(ValueQuery query, OnMatch on_match)
    : query_(std::move(query)),
      on_match_(std::move(on_match)),
      regexes_(query_.value_regex.begin(), query_.value_regex.end()) {
  const auto fits_in_integer = [](const std::string& text) {
    return text.find_first_not_of("-0123456789") == std::string::npos;
  };
  may_match_integers_ = !regexes_.empty() || std::any_of(query_.value.begin(), query_.value.end(), fits_in_integer);
}

bool ValueSearch::matches(const Record& key, RecordReader& reader) {
  has_match_ = false;
  has_blind_spot_ = false;
  start_key(key);
  reader.preview_value(*this);
  if (!has_match_ && has_blind_spot_ && query_.losses != nullptr) {
    query_.losses->add_for_key(
        {LossKind::unsearched_values, reader.place(),
         fmt::format(
             "a compressed value cannot be searched to its end if it is damaged, holds over {}, or has over "
             "{} layers",
             size_text(longest_unpacked_value), deepest_packing),
         "`rdbkit exec --raw` gives its bytes"});
  }
  return has_match_;
}

void ValueSearch::on_text(Element text, const StringPlace& place) {
  if ((has_match_ && !on_match_) || (text.is_integer() && !may_match_integers_)) return;
  Element::Digits digits;
  has_match_ |= search(text.text(digits), place, std::nullopt, 0);
}

bool ValueSearch::search(std::string_view text, const StringPlace& place, std::optional<Codec> codec,
                         unsigned depth) {
  const std::optional<Codec> inner = codec_of_value(text);
  if (inner && depth == deepest_packing) {
    has_blind_spot_ = true;
  } else if (inner) {
    has_blind_spot_ |= unpacker_.unpack(*inner, text, unpacked_[depth]) != ValueUnpacker::Outcome::whole;
    if (search(unpacked_[depth], place, inner, depth + 1)) return true;
  }
  const std::size_t offset = find_in(text);
  if (offset != std::string_view::npos && on_match_) on_match_({place, codec, text, offset});
  return offset != std::string_view::npos;
}

std::size_t ValueSearch::find_in(std::string_view text) const {
  for (const std::string& wanted : query_.value) {
    const void* found =
        text.size() < wanted.size() ? nullptr : ::memmem(text.data(), text.size(), wanted.data(), wanted.size());
    if (found != nullptr) return static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
  }
  for (const Regex& regex : regexes_) {
    if (regex.is_in(text)) return on_match_ ? regex.find_in(text) : 0;
  }
  return std::string_view::npos;
}

MakeKeyTest value_test(const ValueQuery& query) {
  return [query] {
    return [search = std::make_shared<ValueSearch>(query)](const Record& key, RecordReader& reader) {
      return search->matches(key, reader);
    };
  };
}

}  // namespace rdbkit
