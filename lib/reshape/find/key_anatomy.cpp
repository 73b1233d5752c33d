#include "lib/reshape/find/key_anatomy.hpp"

#include "lib/analysis/stats/random_tokens.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {

std::string_view without_java_start(std::string_view name) {
  constexpr std::size_t size = java_string_start.size() + 2;
  return name.starts_with(java_string_start) && name.size() > size ? name.substr(size) : name;
}

std::string take_last_word(std::string_view& text) {
  const auto ends_in = [&text](TokenClass wanted) {
    return !text.empty() && token_class_of(text.back()) == wanted;
  };
  while (!text.empty() && !ends_in(TokenClass::small) && !ends_in(TokenClass::capital)) text.remove_suffix(1);
  const std::string_view whole = text;
  if (ends_in(TokenClass::small)) {
    while (ends_in(TokenClass::small)) text.remove_suffix(1);
    if (ends_in(TokenClass::capital)) text.remove_suffix(1);
  } else {
    while (ends_in(TokenClass::capital)) text.remove_suffix(1);
  }
  return lower_case(whole.substr(text.size()));
}

const KeyAnatomy& KeyDissector::dissect(std::uint64_t db, std::string_view name) {
  key_.db = db;
  key_.name = without_java_start(name);
  find_stars(pattern_of(key_.name, key_.name.size() == name.size()));
  find_identifier();
  std::string_view before(key_.name.begin(), key_.identifier.begin());
  key_.noun = key_.identifier.empty() ? "" : take_last_word(before);
  find_tails();

  key_.scope = 0;
  key_.outer_scope = 0;
  for (const std::string_view star : stars_) {
    key_.outer_scope = key_.scope;
    key_.scope = digest_of(star, key_.scope).high;
  }
  return key_;
}

// Only the patterns of the whole data set show that the "ann" of user:ann:cart is an identifier.
std::string_view KeyDissector::pattern_of(std::string_view name, bool may_be_folded) {
  const std::size_t index = may_be_folded ? matcher_.index_of(name) : SIZE_MAX;
  if (index < patterns_.all().size()) {
    const std::string_view folded = patterns_.all()[index].text;
    const std::string_view own(room_.data(), syntax_.write_pattern(name, room_.data()));
    if (folded != own && !folded.ends_with(any_rest)) return folded;
  }
  return {room_.data(), syntax_.write_pattern(name, room_.data(), spelling_of_stats)};
}

// Each star takes as little as it can. There are none if the pattern was cut short.
void KeyDissector::find_stars(std::string_view pattern) {
  stars_.clear();
  const std::string_view name = key_.name;
  std::size_t at = pattern.find(any_part);
  if (at == std::string_view::npos || pattern.ends_with(any_rest)) return;
  for (pattern.remove_prefix(at); !pattern.empty();) {
    pattern.remove_prefix(any_part.size());
    const std::string_view literal = pattern.substr(0, pattern.find(any_part));
    pattern.remove_prefix(literal.size());
    const std::size_t end = pattern.empty() ? name.rfind(literal) : name.find(literal, at + 1);
    if (end == std::string_view::npos || end <= at) return stars_.clear();
    const bool is_django_version = at == 1 && name.front() == ':' && !literal.empty();  // As in :1:homepage.
    if (!is_django_version) stars_.push_back(name.substr(at, end - at));
    at = end + literal.size();
  }
}

void KeyDissector::find_identifier() {
  const std::string_view name = key_.name;
  const auto up_to = [name](std::string_view part) {
    const auto size = static_cast<std::size_t>(part.end() - name.begin());
    return name.substr(0, name.substr(size).starts_with('}') ? size + 1 : size);  // With the end of a hash tag.
  };
  key_.is_starred = !stars_.empty();
  key_.middle = "";
  if (key_.is_starred) {
    key_.identifier = stars_.back();
    key_.stem = up_to(key_.identifier);
    key_.parent = stars_.size() > 1 ? up_to(stars_[stars_.size() - 2]) : "";
    return;
  }
  const std::vector<Splitter::Segment> parts = syntax_.splitter_for(name).parts(name);
  key_.identifier = parts.size() > 1 ? parts.back().name : name.substr(name.size());
  key_.stem = name;
  if (parts.size() > 2) key_.middle = parts[parts.size() - 2].name;
  key_.parent = key_.middle.empty() ? "" : up_to(key_.middle);
}

void KeyDissector::find_tails() {
  constexpr std::size_t max_prefix_parts = 3;
  key_.tails.clear();
  if (key_.identifier.empty()) return;
  const Splitter splitter = syntax_.splitter_for(key_.name);
  for (std::string_view tail = key_.name; key_.tails.size() < max_prefix_parts;) {
    tail.remove_prefix(splitter.first_part(tail).whole.size());
    if (tail.begin() >= key_.identifier.begin()) break;
    key_.tails.push_back(tail);
  }
  key_.tails.push_back(key_.identifier);
}

}  // namespace rdbkit
