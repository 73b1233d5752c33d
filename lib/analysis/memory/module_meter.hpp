// The memory of a module's value, without its key. docs/memory.md says how far each type was checked.
#pragma once

#include "lib/analysis/memory/memory_model.hpp"
#include "lib/modules/module_value.hpp"

namespace rdbkit {

class ModuleMeter {
 public:
  // The model must outlive it.
  explicit ModuleMeter(const MemoryModel& model) : model_(model) {}

  void start(const Record& key);
  void add(const ModuleItem& item);
  // A value of an unknown type or version, or that is not sound, counts as the items that it saved.
  std::uint64_t finish();

 private:
  const MemoryModel& model_;
  ModuleValue value_;
  std::optional<std::uint64_t> (*formula_)(ModuleValue&, const MemoryModel&) = nullptr;
  std::uint64_t item_bytes_ = 0;
  unsigned json_version_ = 0;  // Until the first item, which has the document.
  std::optional<std::uint64_t> json_bytes_;
};

}  // namespace rdbkit
