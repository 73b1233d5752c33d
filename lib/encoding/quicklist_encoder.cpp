#include <algorithm>

#include <rdbkit/encoders.hpp>

#include "base/bytes.hpp"
#include "base/numbers.hpp"

namespace rdbkit {
namespace {

// A fill that counts items still has a limit in bytes, for safety.
std::size_t byte_limit(int fill) { return fill >= 0 ? 8 * kib : 2 * kib << -std::max(fill, -5); }

// Servers do not encode an item to see whether it fits. They add this guess to the size of its text.
std::size_t guessed_overhead(std::size_t size, bool listpack) {
  if (listpack) return 8;
  return (size < 254 ? 1U : 5U) + (size < 64 ? 1U : size < 16384 ? 2U : 5U);
}

}  // namespace

QuicklistEncoder::QuicklistEncoder(const Options& options, NodeCallback on_node)
    : options_(options), on_node_(std::move(on_node)) {
  if (options.listpack_nodes) node_.emplace<ListpackEncoder>(options.backlen);
}

void QuicklistEncoder::append(Element item) {
  const std::size_t size = text_size(item);
  const std::size_t limit = byte_limit(options_.fill);
  if (options_.listpack_nodes && size > (options_.plain_nodes ? limit : gib - 1)) {
    finish();
    return on_node_(NodeKind::plain, item.bytes());
  }
  std::visit(
      [&](auto& node) {
        const bool has_all_items = options_.fill >= 0 && node.count() >= static_cast<std::size_t>(options_.fill);
        if (has_all_items || node.byte_size() + size + guessed_overhead(size, options_.listpack_nodes) > limit)
          finish();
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
