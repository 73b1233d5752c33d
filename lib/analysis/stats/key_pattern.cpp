#include "lib/analysis/stats/key_pattern.hpp"

#include <algorithm>
#include <array>

#include "lib/analysis/stats/random_tokens.hpp"
#include "lib/analysis/stats/timestamps.hpp"
#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_word = 64;  // A word or part that is longer is data.
constexpr std::size_t longest_separator = 8;
constexpr std::size_t java_length_size = 2;
// Leaves room for one more name with its separator, and for the mark of a cut.
constexpr std::size_t cut_after = KeySyntax::longest_pattern - longest_word - longest_separator - any_rest.size();

// The kinds of byte that words are made of.
constexpr std::uint8_t digit = 1;
constexpr std::uint8_t hex_letter = 2;
constexpr std::uint8_t other_letter = 4;

constexpr auto byte_kinds = [] {
  std::array<std::uint8_t, 256> kinds{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    const unsigned lower = byte | 0x20;
    if (byte >= '0' && byte <= '9') kinds[byte] = digit;
    if (byte >= 0x80 || (lower >= 'a' && lower <= 'z')) kinds[byte] = lower <= 'f' ? hex_letter : other_letter;
  }
  return kinds;
}();

unsigned kind_of(char byte) { return byte_kinds[static_cast<std::uint8_t>(byte)]; }
bool is_digit(char byte) { return kind_of(byte) == digit; }
bool is_hex(char byte) { return (kind_of(byte) & (digit | hex_letter)) != 0; }

struct Word {
  std::string_view text;
  unsigned kinds = 0;
};

bool starts_with_uuid(std::string_view text) {
  constexpr std::string_view shape = "00000000-0000-0000-0000-000000000000";
  return text.size() >= shape.size() && (text.size() == shape.size() || kind_of(text[shape.size()]) == 0) &&
         std::equal(shape.begin(), shape.end(), text.begin(),
                    [](char wanted, char byte) { return wanted == '-' ? byte == '-' : is_hex(byte); });
}

Word with_rest_of_uuid(Word word, std::string_view text) {
  const bool is_uuid = word.text.size() == 8 && (word.kinds & other_letter) == 0 && starts_with_uuid(text);
  return is_uuid ? Word{text.substr(0, 36), word.kinds} : word;
}

// The letters and digits that the text starts with. A UUID is one word.
Word first_word(std::string_view text) {
  unsigned kinds = 0;
  std::size_t size = 0;
  for (; size < text.size() && kind_of(text[size]) != 0; ++size) kinds |= kind_of(text[size]);
  return with_rest_of_uuid({{text.data(), size}, kinds}, text);
}

// What comes before the first digit, if only digits follow: "shard" in shard12.
std::string_view stem_of(std::string_view word) {
  const auto* number = std::find_if(word.begin(), word.end(), is_digit);
  return std::all_of(number, word.end(), is_digit) ? std::string_view(word.begin(), number) : word;
}

// The least lengths spare such words as ec2, facade and i18n.
bool is_identifier(const Word& word) {
  const std::size_t size = word.text.size();
  const bool has_digit = (word.kinds & digit) != 0;
  if (word.kinds == digit || size > longest_word) return true;
  if ((word.kinds & other_letter) == 0) return size >= (has_digit ? 4 : 8);
  if (!has_digit) return false;
  if (word.text.starts_with("0x") && std::all_of(word.text.begin() + 2, word.text.end(), is_hex)) return true;
  if (size < 16 || stem_of(word.text).size() < size) return false;
  return !has_capital(word.text) || is_random(word.text);  // A token, and not a name such as OAuth2AccessToken.
}

bool is_one_token(std::string_view name) {
  const RandomToken token = has_capital(name) ? token_at_start(name) : RandomToken();
  return token.end > 0 && token.end == name.size() && token.prefix == 0;
}

bool is_version(std::string_view word) { return word.size() <= 3 && (word[0] == 'v' || word[0] == 'V'); }

char* append(char* out, std::string_view text) { return copy_short(text, out); }

// Of the start of a Java string with its length, or 0. A * after it is included, as two would look like a cut.
std::size_t java_start_size(std::string_view text) {
  constexpr std::size_t size = java_string_start.size() + java_length_size;
  if (!text.starts_with(java_string_start) || text.size() < size) return 0;
  return text.substr(size).starts_with(any_part) ? size + any_part.size() : size;
}

char* append_java_start(char* out) { return append(append(out, java_string_start), any_part); }

// One * stands for the length of a Java string and an identifier at its start.
char* append_star(const char* start, char* out, Spelling spelling) {
  const bool follows_length = spelling == Spelling::second && out > start && out[-1] == '*' &&
                              std::string_view(start, out - 1).ends_with(java_string_start);
  return follows_length ? out : append(out, any_part);
}

// Whether the pattern so far ends in a - that joins nothing, and so is the sign of what follows.
bool ends_in_sign(const char* start, const char* out) {
  if (out == start || out[-1] != '-') return false;
  if (out == start + 1) return true;
  const char before = out[-2];
  return kind_of(before) == 0 && before != '*' && before != '}' && before != ')' && before != ']';
}

// Of the timestamp that starts with this word, or of one's last number with its zone, as in 00Z. Else 0.
std::size_t size_as_time(std::string_view word, std::string_view text) {
  if (const std::size_t size = timestamp_size(text); size > 0) return size;
  const bool is_zoned =
      word.size() >= 3 && word.back() == 'Z' && std::all_of(word.begin(), word.end() - 1, is_digit);
  return is_zoned ? word.size() : 0;
}

// A date, an address or a decimal number is one identifier.
char* append_identifier(const char* start, char* out, Spelling spelling) {
  if (spelling == Spelling::second && ends_in_sign(start, out)) --out;
  const bool goes_on = out >= start + 2 && out[-2] == '*' && (out[-1] == '-' || out[-1] == '.');
  return goes_on ? out - 1 : append_star(start, out, spelling);
}

// Takes one byte that is of no word off the key, or all that is left of the start of a Java string.
char* fold_punctuation(std::string_view& key, const char* start, char* out, Spelling spelling) {
  constexpr std::string_view java_magic = java_string_start.substr(0, 2);
  const char byte = key.front();
  if (byte == '\0' && spelling == Spelling::second && std::string_view(start, out).ends_with(java_magic)) {
    const std::string_view from_magic(key.data() - java_magic.size(), key.size() + java_magic.size());
    if (const std::size_t size = java_start_size(from_magic); size > 0) {
      key = from_magic.substr(size);
      return append_java_start(out - java_magic.size());
    }
  }
  key.remove_prefix(1);
  // The * of a pattern that is being respelled.
  if (byte == '*' && spelling == Spelling::second && ends_in_sign(start, out))
    return append_identifier(start, out, spelling);
  *out = byte;
  return out + 1;
}

char* fold_words(std::string_view key, char* const start, Spelling spelling) {
  char* out = start;
  const char* next_run = has_capital(key) ? key.data() : key.data() + key.size();
  while (!key.empty()) {
    if (out > start + cut_after) return append(out, any_rest);
    if (key.data() >= next_run) [[unlikely]] {
      const RandomToken token = token_at_start(key);
      next_run = key.data() + (token.end > 0 ? token.prefix : std::max<std::size_t>(token.run, 1));
      if (token.end > 0 && token.prefix == 0) {
        out = append_star(start, out, spelling);
        key.remove_prefix(token.end);
        continue;
      }
    }
    if (kind_of(key.front()) == 0) {
      out = fold_punctuation(key, start, out, spelling);
      continue;
    }
    const Word word = first_word(key);
    const bool may_be_time =
        (word.kinds & other_letter) != 0 && is_digit(key.front()) && spelling == Spelling::second;
    const std::size_t time_size = may_be_time ? size_as_time(word.text, key) : 0;
    key.remove_prefix(std::max(word.text.size(), time_size));
    if (time_size > 0 || is_identifier(word)) {
      out = append_identifier(start, out, spelling);
    } else {
      const bool may_be_numbered = (word.kinds & digit) != 0 && !is_version(word.text);
      const std::string_view stem = may_be_numbered ? stem_of(word.text) : word.text;
      out = append(out, stem);
      if (stem.size() < word.text.size()) out = append(out, any_part);
    }
  }
  return out;
}

bool is_whole_identifier(std::string_view name) {
  const Word word = first_word(name);
  return name.size() > longest_word || is_one_token(name) ||
         (word.text.size() == name.size() && is_identifier(word));
}

// Of what the second spelling adds to those. A timestamp may have separators within it. 0 if the key starts with none.
std::size_t signed_or_time_size(std::string_view key, std::string_view name, const Splitter& splitter) {
  if (name.size() > 1 && name.front() == '-') return is_whole_identifier(name.substr(1)) ? name.size() : 0;
  if (name.empty() || !is_digit(name.front())) return 0;
  const std::size_t size = size_as_time(name, key);
  return splitter.first_part(key.substr(size)).name.empty() ? size : 0;
}

char* fold_parts(std::string_view key, const Splitter& splitter, char* const start, Spelling spelling) {
  char* out = start;
  while (!key.empty()) {
    if (out > start + cut_after) return append(out, any_rest);
    const auto [name, whole] = splitter.first_part(key);
    std::size_t folded_size = is_whole_identifier(name) ? name.size() : 0;
    if (spelling == Spelling::second) {
      const std::size_t java_at = name.find(java_string_start);
      const std::size_t java_size = java_at < longest_word ? java_start_size(key.substr(java_at)) : 0;
      if (java_size > 0) {
        out = append_java_start(append(out, key.substr(0, java_at)));
        key.remove_prefix(java_at + java_size);
        continue;
      }
      if (folded_size == 0) folded_size = signed_or_time_size(key, name, splitter);
    }
    if (folded_size > 0) {
      out = append_star(start, out, spelling);
      key.remove_prefix(folded_size);
    }
    const std::string_view kept = folded_size > 0 ? splitter.first_part(key).whole : whole;
    out = append(out, kept);
    key.remove_prefix(kept.size());
  }
  return out;
}

}  // namespace

Splitter::Segment Splitter::first_part(std::string_view text) const {
  if (separators_.size() == 1 && separators_.front().size() == 1) {
    const std::size_t at = std::min(text.find(separators_.front().front()), text.size());
    return {text.substr(0, at), text.substr(0, at + 1)};
  }
  for (std::size_t at = 0; at < text.size(); ++at) {
    for (const std::string& separator : separators_) {
      if (text[at] == separator.front() && text.substr(at).starts_with(separator)) {
        return {text.substr(0, at), text.substr(0, at + separator.size())};
      }
    }
  }
  return {text, text};
}

std::vector<Splitter::Segment> Splitter::parts(std::string_view text) const {
  std::vector<Segment> parts;
  for (; !text.empty(); text.remove_prefix(parts.back().whole.size())) parts.push_back(first_part(text));
  return parts;
}

KeySyntax::KeySyntax(std::vector<std::string> separators) : separators_(std::move(separators)) {
  for (const std::string& separator : separators_) {
    if (separator.empty() || separator.size() > longest_separator || separator.find('*') != std::string::npos) {
      fail(ErrorCode::bad_argument, "{} is no separator, which has 1 to {} bytes and no *", in_quotes(separator),
           longest_separator);
    }
  }
  // Descending, so that "::" is tried before ":".
  std::sort(separators_.rbegin(), separators_.rend());
  separators_.erase(std::unique(separators_.begin(), separators_.end()), separators_.end());
}

Splitter KeySyntax::splitter_for(std::string_view text) const {
  if (!separators_.empty()) return Splitter(separators_);
  // The first of these that a key has is its separator. Those that come later are common within names.
  static const std::array<std::string, 8> usual = {":", "/", "|", "#", ".", "_", "-", " "};
  const auto* found = std::find_if(usual.begin(), usual.end(), [&](const std::string& separator) {
    return text.find(separator.front()) != std::string_view::npos;
  });
  return Splitter({found, found == usual.end() ? 0U : 1U});
}

char* KeySyntax::write_pattern(std::string_view key, char* out, Spelling spelling) const {
  if (separators_.empty()) return fold_words(key, out, spelling);
  return fold_parts(key, Splitter(separators_), out, spelling);
}

}  // namespace rdbkit
