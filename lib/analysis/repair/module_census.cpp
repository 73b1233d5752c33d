#include "lib/analysis/repair/module_census.hpp"

#include <numeric>

#include "lib/modules/module_types.hpp"

namespace rdbkit {
namespace {

// What a module ID comes to if it is a small number, as most that noise spells are.
constexpr std::string_view name_of_small_id = "AAA";
// One damaged byte covers so many six-bit characters.
constexpr std::size_t max_altered_characters = 2;

}  // namespace

void ModuleCensus::add(const ParsedRecord& parsed) {
  Uses& uses = modules_[parsed.module];
  ++uses.count;
  if (parsed.is_key()) uses.key = KeyNote{parsed.start, parsed.db, parsed.name};
}

bool ModuleCensus::is_misspelling(const std::string& module) const {
  for (const auto& [other, uses] : modules_) {
    if ((uses.count < 2 && product_of(other).empty()) || other.size() != module.size()) continue;
    const std::size_t altered = std::inner_product(module.begin(), module.end(), other.begin(), std::size_t{0},
                                                   std::plus(), std::not_equal_to());
    if (altered <= max_altered_characters) return true;
  }
  return false;
}

void ModuleCensus::weigh_lone_keys(Survey& survey, bool is_trusted) const {
  for (const auto& [module, uses] : modules_) {
    if (uses.count > 1 || !uses.key || !product_of(module).empty() || is_foreign_type(module)) continue;
    KeyNote note = *uses.key;
    if (module.starts_with(name_of_small_id) || (!is_trusted && is_misspelling(module))) {
      note.reason = fmt::format("its module, {}, is no real one, and would stop a server from starting", module);
      survey.omissions.emplace(note.offset, Survey::Omission::stray_module);
      survey.report.lost_keys.push_back(std::move(note));
    } else if (!is_trusted) {
      note.reason = fmt::format(
          "it alone needs the module {0}; if the server had none such, convert with --drop-module {0}", module);
      survey.report.doubtful_keys.push_back(std::move(note));
    }
  }
}

}  // namespace rdbkit
