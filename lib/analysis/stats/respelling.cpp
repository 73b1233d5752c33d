#include "analysis/stats/respelling.hpp"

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
  for (const Splitter::Segment& part : syntax.splitter_for(pattern).parts(pattern)) {
    if (part.name.ends_with(bare)) return true;
  }
  return false;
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

}  // namespace rdbkit
