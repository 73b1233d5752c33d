#pragma once

#include "lib/modules/module_downgrade.hpp"
#include "lib/snapshot/encode/loss.hpp"

namespace rdbkit {

// Deals with the module data whose version a release refuses. The writers and `validate --target` both go by this.
//
//   if (adapter.start(record)) { read the value into adapter.items();  if (!adapter.finish()) adapter.write(...); }
class ModuleAdapter {
 public:
  explicit ModuleAdapter(const Release& release) : release_(release) {}

  // False if the record is no such data, or is one that the release has no place for in any version.
  bool start(const Record& record);
  ValueVisitor& items() { return version_ ? static_cast<ValueVisitor&>(downgrade_) : nobody_; }
  // The loss, if it cannot be put into a version that the release loads.
  std::optional<LostPart> finish(const Record& record);

  // These if it can.
  unsigned version() const { return version_.value_or(0); }
  void write(ValueVisitor& visitor) { downgrade_.write(visitor); }

 private:
  const Release& release_;
  ModuleDowngrade downgrade_;
  std::optional<unsigned> version_;
  ValueVisitor nobody_;
};

}  // namespace rdbkit
