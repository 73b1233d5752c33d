#include "lib/snapshot/encode/module_adapter.hpp"

#include <fmt/core.h>

namespace rdbkit {

bool ModuleAdapter::start(const Record& record) {
  if (!refuses_module_version(release_, record) || whole_loss(record, release_)) return false;
  version_ = downgrade_.start(record);
  return true;
}

std::optional<LostPart> ModuleAdapter::finish(const Record& record) {
  if (record.kind == RecordKind::module_aux) {
    return LostPart{LossKind::module_data,
                    fmt::format("the aux data of module {} in version {}", record.module, record.module_version)};
  }
  std::string what = fmt::format("the {} value of version {}", record.module, record.module_version);
  if (version_) {
    const std::string_view obstacle = downgrade_.finish();
    if (obstacle.empty()) return std::nullopt;
    what += fmt::format(" (version {} would load, but {})", *version_, obstacle);
  }
  return LostPart{LossKind::module_data, std::move(what)};
}

}  // namespace rdbkit
