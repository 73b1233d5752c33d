// The input is a version, and then items: a byte that gives the kind of each and the size of its number, and that
// number. A string's bytes follow.
#include "formats/json/syntax/document.hpp"
#include "lib/modules/module_walkers.hpp"
#include "lib/values/binary_numbers.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

std::string_view take_up_to(std::string_view& bytes, std::uint64_t size) {
  const std::string_view taken = bytes.substr(0, size);
  bytes.remove_prefix(taken.size());
  return taken;
}

void add_fuzzed_items(ModuleValue& value, std::string_view bytes) {
  constexpr std::array kinds = {ModuleItem::Kind::unsigned_integer, ModuleItem::Kind::float64,
                                ModuleItem::Kind::string, ModuleItem::Kind::signed_integer};
  while (!bytes.empty()) {
    const unsigned head = byte_at(take_up_to(bytes, 1).data());
    const ModuleItem::Kind kind = kinds[head / 16 % kinds.size()];
    const std::uint64_t number = big_endian_value(take_up_to(bytes, head % 16 % 9));
    value.add(kind == ModuleItem::Kind::string ? ModuleItem{.text = take_up_to(bytes, number)}
                                               : ModuleItem{kind, number});
  }
}

void fuzz_module(std::string_view bytes, std::initializer_list<std::string_view> modules) {
  if (bytes.empty()) return;
  const unsigned version = byte_at(take_up_to(bytes, 1).data());
  for (const ModuleWalker& walker : module_walkers()) {
    if (std::ranges::count(modules, walker.module) == 0) continue;
    ModuleValue value;
    if (!value.start(
            {.kind = walker.kind, .type = Type::module, .module = walker.module, .module_version = version}))
      continue;
    add_fuzzed_items(value, bytes);
    if (!value.is_sound()) continue;
    for (const ModuleView view : {ModuleView::shown, ModuleView::stored, ModuleView::compared}) {
      value.for_each_part(view, [](std::string_view /*list*/, const ModuleRow& part) {
        must(is_one_json_value(part.json), "a part is no JSON");
      });
    }
  }
}

}  // namespace

FuzzTargets module_targets() {
  return {
      {"module-series", [](std::string_view bytes) { fuzz_module(bytes, {"TSDB-TYPE"}); }},
      {"module-vectors", [](std::string_view bytes) { fuzz_module(bytes, {"vectorset"}); }},
      {"module-bloom",
       [](std::string_view bytes) {
         fuzz_module(bytes, {"MBbloom--", "MBbloomCF", "CMSk-TYPE", "TopK-TYPE", "TDIS-TYPE"});
       }},
      {"module-search",
       [](std::string_view bytes) {
         fuzz_module(bytes, {"ft_index0", "scdtype00", "trietype0", "ReJSON-RL"});
       }},
  };
}

}  // namespace rdbkit
