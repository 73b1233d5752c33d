#include "lib/base/numbers.hpp"
#include "lib/encoding/node_limits.hpp"

namespace rdbkit {

QuicklistEncoder::QuicklistEncoder(const Options& options, NodeCallback on_node)
    : options_(options), on_node_(std::move(on_node)) {
  if (options.listpack_nodes) node_.emplace<ListpackEncoder>(options.backlen);
}

void QuicklistEncoder::append(Element item) {
  const std::size_t size = text_size(item);
  if (needs_plain_node(size, options_)) {
    finish();
    return on_node_(NodeKind::plain, item.bytes());
  }
  std::visit(
      [&](auto& node) {
        if (!node_has_room(node.byte_size(), node.count(), size, options_)) finish();
        node.append(item);
      },
      node_);
}

void QuicklistEncoder::finish() {
  std::visit(
      [&](auto& node) {
        if (node.count() == 0) return;
        on_node_(options_.listpack_nodes ? NodeKind::listpack : NodeKind::ziplist, node.finish());
        node.clear();
      },
      node_);
}

}  // namespace rdbkit
