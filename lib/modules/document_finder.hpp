#pragma once

#include <utility>

#include <rdbkit/record.hpp>

#include "lib/modules/module_types.hpp"
#include "lib/values/json_document.hpp"

namespace rdbkit {

// For a visitor that shows RedisJSON values as their documents. A document is the first item of such a value.
class DocumentFinder {
 public:
  void start(const Record& record) {
    version_ = record.kind == RecordKind::key && record.module == redis_json ? record.module_version : 0;
  }
  // To be asked of each item in turn.
  std::optional<std::string> document_in(const ModuleItem& item) {
    const unsigned version = std::exchange(version_, 0);
    return item.kind == ModuleItem::Kind::string ? json_document(item.text, version) : std::nullopt;
  }

 private:
  unsigned version_ = 0;
};

}  // namespace rdbkit
