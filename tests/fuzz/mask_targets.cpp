#include "base/utf8.hpp"
#include "fuzz/checks.hpp"
#include "fuzz/targets.hpp"
#include "json/syntax/document.hpp"
#include "reshape/find/regex.hpp"
#include "reshape/mask/element_batch.hpp"

namespace rdbkit {
namespace {

struct MaskedItems final : ValueVisitor {
  void on_list_item(Element item) override { given.push_back(item.to_string()); }

  std::vector<std::string> expected;
  std::vector<std::string> given;
};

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

  // Cut at each comma, it makes a list.
  static ElementBatch batch;
  batch.clear();
  MaskedItems items;
  for (std::size_t start = 0; start <= bytes.size() && batch.has_room(1, bytes.size() + 1);) {
    const std::string_view item = bytes.substr(start, bytes.find(',', start) - start);
    batch.add(item);
    items.expected.emplace_back(masker.mask(item));
    start += item.size() + 1;
  }
  batch.mask_plain(masker);
  const auto mask_other = [](Element other, bool /*is_name*/) { return Element(masker.mask(other.bytes())); };
  batch.give_masked(ElementBatch::Kind::list_items, mask_other, items);
  must(items.given == items.expected, "a string has another stand-in among others than alone");
}

}  // namespace

FuzzTargets mask_targets() { return {{"mask", fuzz_mask}}; }

}  // namespace rdbkit
