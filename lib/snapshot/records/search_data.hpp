// The aux data of Redis Search: its indexes and its dictionaries.
#pragma once

#include "lib/modules/module_types.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

inline bool is_search_data(const Record& record) {
  return record.kind == RecordKind::module_aux &&
         (record.module == search_index_data || record.module == search_dictionary_data);
}

// Redis Stack puts such records in every snapshot. They have no item, or a count of 0. It previews the value.
inline bool is_empty_search_data(const Record& record, RecordReader& reader) {
  if (!is_search_data(record)) return false;
  struct Finder final : ValueVisitor {
    void on_module_item(const ModuleItem& item) override {
      is_empty &= ++items == 1 && item.kind == ModuleItem::Kind::unsigned_integer && item.bits == 0;
    }
    std::uint64_t items = 0;
    bool is_empty = true;
  } finder;
  reader.preview_value(finder);
  return finder.is_empty;
}

}  // namespace rdbkit
