#include "lib/reshape/mask/framework_fields.hpp"

#include "lib/base/numbers.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {

FrameworkFields FrameworkFields::settings_of(std::span<const Framework* const> frameworks) {
  FrameworkFields fields;
  for (const Framework* framework : frameworks) {
    for (const std::string_view entry : framework->settings) fields.add_setting(entry, nullptr);
    for (const std::string_view entry : framework->key_settings) fields.add_setting(entry, framework);
  }
  return fields;
}

FrameworkFields FrameworkFields::echoes() {
  FrameworkFields fields;
  for (const Framework& framework : known_frameworks()) {
    for (const std::string_view name : framework.echoes) fields.by_name_.emplace(name, Setting{"*"});
    for (const std::string_view name : framework.key_echoes)
      fields.by_name_.emplace(name, Setting{"*", &framework});
  }
  return fields;
}

void FrameworkFields::add_setting(std::string_view entry, const Framework* owner_of_key) {
  const std::size_t equals = entry.find('=');
  const std::string_view glob = equals == std::string_view::npos ? "" : entry.substr(equals + 1);
  by_name_.emplace(entry.substr(0, equals), Setting{glob, owner_of_key});
}

bool FrameworkFields::has(std::string_view name, std::string_view value) const {
  const auto [first, last] = by_name_.equal_range(name);
  return std::any_of(first, last, [&](const auto& entry) {
    const Setting& setting = entry.second;
    if (setting.owner_of_key != nullptr && !setting.owner_of_key->has_key(key_)) return false;
    return setting.glob.empty() ? parse_integer<std::uint32_t>(value).has_value()
                                : matches_glob(setting.glob, value);
  });
}

}  // namespace rdbkit
