// Puts a module value into the version that most builds of its module load:
//
//   JSON 2 and 4 as 3     the document as text, and nothing else
//   time series 9 as 8    each rule without the item that says whether its open bucket has a sample that counts
#pragma once

#include "lib/modules/module_value.hpp"

namespace rdbkit {

//   if (downgrade.start(record)) { give it the items;  if (downgrade.finish().empty()) downgrade.write(visitor); }
class ModuleDowngrade final : public ValueVisitor {
 public:
  // The version that the value would get. Nothing if there is no such way for its type and version.
  std::optional<unsigned> start(const Record& record);
  void on_module_item(const ModuleItem& item) override;
  // What stands in the way, as in "it has NaN samples". Empty if nothing does.
  std::string_view finish();
  void write(ValueVisitor& visitor);

 private:
  std::string_view finish_json();
  std::string_view finish_series();

  ModuleValue series_;
  std::vector<std::uint64_t> dropped_items_;  // Their indexes, ascending.

  unsigned json_version_ = 0;
  std::uint64_t json_items_ = 0;
  std::uint64_t json_items_due_ = 0;
  std::optional<std::string> document_;
};

}  // namespace rdbkit
