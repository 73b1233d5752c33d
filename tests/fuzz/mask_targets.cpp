#include "formats/json/syntax/document.hpp"
#include "lib/base/utf8.hpp"
#include "lib/reshape/find/regex.hpp"
#include "lib/reshape/mask/string_masker.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

void fuzz_mask(std::string_view bytes) {
  static ClearWords clear_words;
  static MaskKey key("seed", clear_words);
  static StringMasker masker(key);
  const bool has_controls =
      std::any_of(bytes.begin(), bytes.end(), [](char byte) { return byte >= 0 && byte < ' '; });
  Buffer room;
  const std::string_view masked = masker.mask(bytes, room);
  must(masked.size() == bytes.size() && (is_utf8(masked) || !is_utf8(bytes) || has_controls),
       "the shape has changed");
  // The parser refuses a number beyond the range of a double, which an exponent of three digits may reach.
  static const Regex long_exponent(R"([0-9][eE][+]?[0-9]{3}|[0-9]{200})");
  must(is_one_json_value(masked) || !is_one_json_value(bytes) || long_exponent.is_in(bytes),
       "it is no longer JSON");
  must(canonical_integer(masked).has_value() == canonical_integer(bytes).has_value(), "an integer has become none");
}

}  // namespace

FuzzTargets mask_targets() { return {{"mask", fuzz_mask}}; }

}  // namespace rdbkit
