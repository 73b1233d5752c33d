#pragma once

#include "lib/base/digest.hpp"
#include "lib/values/document.hpp"

namespace rdbkit {

// A digest of what each node of a document says. Its formats do not count, nor does the order of a map or a set.
// Each is worked out once, however many references lead to its node.
class NodeDigests {
 public:
  // The document must come from ValueDecoder::decode(), and outlive this.
  explicit NodeDigests(const Document& document) : document_(document), digests_(document.nodes().size()) {}

  const Document& document() const { return document_; }
  Digest of(const Node& node);
  std::vector<Digest> of_children(const Node& parent);

 private:
  Digest compute(const Node& node);

  const Document& document_;
  std::vector<Digest> digests_;  // By node, and zero until known.
};

// An order that is of use only to bring equal digests together. It differs in each run.
inline bool digest_precedes(const Digest& left, const Digest& right) {
  return left.high != right.high ? left.high < right.high : left.low < right.low;
}

}  // namespace rdbkit
