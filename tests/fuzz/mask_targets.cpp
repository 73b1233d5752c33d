#include "formats/json/syntax/document.hpp"
#include "lib/base/utf8.hpp"
#include "lib/reshape/find/regex.hpp"
#include "lib/reshape/mask/document_masker.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

void check_masked_document(std::string_view bytes, std::string_view masked, bool has_unknown_format) {
  static ValueDecoder decoder;
  if (decoder.decode(bytes) != ValueDecoder::Outcome::decoded || has_unknown_format) return;
  const std::string_view format = decoder.document().layers().front().format->name;
  if (format != "json") return;
  // The parser refuses a number beyond the range of a double, which an exponent of three digits may reach.
  static const Regex long_exponent(R"([0-9][eE][+]?[0-9]{3}|[0-9]{200})");
  must(is_one_json_value(masked) || !is_one_json_value(bytes) || long_exponent.is_in(bytes),
       "it is no longer JSON");
}

void fuzz_mask(std::string_view bytes) {
  constexpr UnixMs saved_at = 1'800'000'000'000;
  static ClearWords clear_words;
  static MaskKey key("seed", saved_at, clear_words);
  static DocumentMasker masker(key, nullptr);
  Buffer room;
  const std::string_view plain = masker.mask_bytes(bytes, room);
  must(plain.size() == bytes.size() && StringMasker::is_binary(plain) == StringMasker::is_binary(bytes),
       "the shape has changed");
  must(canonical_integer(plain).has_value() == canonical_integer(bytes).has_value(), "an integer has become none");
  const std::string_view masked = masker.mask(bytes, room);
  check_masked_document(bytes, masked, masker.outcome().has_unknown_format);
}

}  // namespace

FuzzTargets mask_targets() { return {{"mask", fuzz_mask}}; }

}  // namespace rdbkit
