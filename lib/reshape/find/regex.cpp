#include "lib/reshape/find/regex.hpp"

#include <re2/re2.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {

Regex::Regex(const std::string& pattern) {
  const auto has = [&](std::string_view text) { return pattern.find(text) != std::string::npos; };
  const bool names_characters =
      has("\\p") || has("\\P") || has("\\x{") ||
      std::any_of(pattern.begin(), pattern.end(), [](char byte) { return (byte & 0x80) != 0; });
  RE2::Options options;
  options.set_encoding(names_characters && is_utf8(pattern) ? RE2::Options::EncodingUTF8
                                                            : RE2::Options::EncodingLatin1);
  options.set_dot_nl(true);
  options.set_log_errors(false);
  compiled_ = std::make_shared<RE2>(pattern, options);
  if (!compiled_->ok())
    fail(ErrorCode::bad_argument, "{} is no regular expression of RE2: {}", in_quotes(pattern),
         printable(compiled_->error()));

  // Where alternatives start alike, the RE2 of Debian 12 looks for the UTF-8 form of that start, even if the pattern
  // goes by bytes (its issue 477). One more alternative, which matches nothing, leaves them no common start.
  const bool may_have_high_byte = has("\\x") || has("\\2") || has("\\3") || !is_utf8(pattern);
  if (options.encoding() == RE2::Options::EncodingLatin1 && may_have_high_byte && has("|"))
    compiled_ = std::make_shared<RE2>("\\b\\B|" + pattern, options);
}

std::size_t Regex::find_in(std::string_view bytes) const {
  re2::StringPiece match;
  if (!compiled_->Match({bytes.data(), bytes.size()}, 0, bytes.size(), RE2::UNANCHORED, &match, 1))
    return std::string_view::npos;
  return static_cast<std::size_t>(match.data() - bytes.data());
}

bool Regex::is_in(std::string_view bytes) const {
  return compiled_->Match({bytes.data(), bytes.size()}, 0, bytes.size(), RE2::UNANCHORED, nullptr, 0);
}

}  // namespace rdbkit
