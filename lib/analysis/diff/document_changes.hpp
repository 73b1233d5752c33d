// What differs between two documents, path by path.
#pragma once

#include <functional>

#include "lib/analysis/diff/detail.hpp"
#include "lib/values/document.hpp"

namespace rdbkit {

struct DocumentChange {
  // As in $.user.tags[2]. An index is that of the new side, unless the item was removed.
  std::string_view path;
  const Node* before = nullptr;
  const Node* after = nullptr;

  const Node* on(Side side) const { return side == Side::before ? before : after; }
  Change change() const {
    return before == nullptr ? Change::added : after == nullptr ? Change::removed : Change::changed;
  }
};

using DocumentChangeVisitor = std::function<void(const DocumentChange&)>;

// Members are matched by name, the items of a set by content, and those of an array so that few are inserted and
// removed. Below a very long path, and after very many changes, a part that differs is given whole.
// Both must come from ValueDecoder::decode(). False if they say the same.
bool for_each_document_change(const Document& before, const Document& after, std::string_view root,
                              const DocumentChangeVisitor& visit);

}  // namespace rdbkit
