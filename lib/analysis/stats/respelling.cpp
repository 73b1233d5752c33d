#include "lib/analysis/stats/respelling.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace rdbkit {
namespace {

std::string pattern_in(Spelling spelling, std::string_view name, const KeySyntax& syntax) {
  std::array<char, KeySyntax::longest_pattern> room;
  return {room.data(), syntax.write_pattern(name, room.data(), spelling)};
}

// Stars with only punctuation between them become one.
std::string with_stars_joined(std::string_view pattern) {
  std::string joined;
  for (const char byte : pattern) {
    const std::size_t last = byte == '*' ? joined.find_last_not_of(":-+._,% ") : std::string::npos;
    if (last != std::string::npos && joined[last] == '*') {
      joined.resize(last + 1);
    } else {
      joined += byte;
    }
  }
  return joined;
}

// With a * for the part that has the start of a Java string.
std::string without_java_part(std::string_view pattern, const KeySyntax& syntax) {
  std::string text;
  for (const Splitter::Segment& part : syntax.splitter_for(pattern).parts(pattern)) {
    const bool is_java = part.name.find(java_string_start) != std::string_view::npos;
    text.append(is_java ? any_part : part.name).append(part.whole.substr(part.name.size()));
  }
  return text;
}

// A length that is a digit made one identifier with the word after it.
bool has_lost_word_to_java_length(std::string_view pattern, const KeySyntax& syntax) {
  const std::string bare = std::string(java_string_start).append(any_part);
  const auto ends_bare = [&](const Splitter::Segment& part) { return part.name.ends_with(bare); };
  return std::ranges::any_of(syntax.splitter_for(pattern).parts(pattern), ends_bare);
}

// Identifiers with separators in them, for the * that follows this text.
std::vector<std::string> split_identifiers_after(std::string_view before) {
  if (!before.ends_with(java_string_start))
    return {"2000-01-01T00:00", "2000-01-01T00:00:00", "2000-01-01T00:00:00+00:00", "2000-01-01T00-00-00"};
  std::vector<std::string> lengths;
  for (const char separator : std::string_view(":/|#._- ")) lengths.push_back({'\0', separator});
  return lengths;
}

}  // namespace

std::vector<Pattern> respelled(const std::vector<Pattern>& patterns, const KeySyntax& syntax) {
  std::map<std::string, PatternCount> sums;
  for (const auto& [text, count] : patterns) {
    const std::string current = pattern_in(Spelling::second, text, syntax);
    const bool differs = current != pattern_in(Spelling::first, text, syntax);
    PatternCount& sum = sums[differs ? current : text];
    sum += count;
    sum.is_respelled |= differs || count.is_folded;
  }
  std::vector<Pattern> joined;
  joined.reserve(sums.size());
  for (const auto& [text, count] : sums) joined.push_back({text, count});
  return joined;
}

bool may_be_spelled_as(std::string_view earlier, std::string_view current, const KeySyntax& syntax) {
  if (with_stars_joined(earlier) == with_stars_joined(current)) return true;
  if (current.find(java_string_start) == std::string_view::npos) return false;
  const bool has_lost_word = has_lost_word_to_java_length(earlier, syntax);
  const std::string widened = has_lost_word ? without_java_part(earlier, syntax) : std::string(earlier);
  return with_stars_joined(widened) == with_stars_joined(without_java_part(current, syntax));
}

bool may_have_split_into(std::string_view folded, std::string_view current, const KeySyntax& syntax) {
  if (!current.starts_with(folded.substr(0, folded.find('*')))) return false;
  const std::vector<Splitter::Segment> wide = syntax.splitter_for(folded).parts(folded);
  const auto is_covered = [&](std::string_view text) {
    return covers(wide, syntax.splitter_for(text).parts(text));
  };
  if (is_covered(current)) return false;  // Folding explains that, whatever the spelling.
  for (std::size_t star = current.find('*'); star != std::string_view::npos; star = current.find('*', star + 1)) {
    for (const std::string& identifier : split_identifiers_after(current.substr(0, star))) {
      const std::string key = std::string(current).replace(star, 1, identifier);
      if (is_covered(pattern_in(Spelling::first, key, syntax))) return true;
    }
  }
  return false;
}

}  // namespace rdbkit
