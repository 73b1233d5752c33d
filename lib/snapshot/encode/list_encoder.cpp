#include "lib/snapshot/encode/list_encoder.hpp"

#include "lib/encoding/node_limits.hpp"
#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {

// A node that a server keeps compressed in memory is saved so, even under `rdbcompression no`.
void write_quicklist_node(Output& out, StringWriter& strings, QuicklistEncoder::NodeKind kind,
                          std::string_view node, bool is_inner) {
  using enum QuicklistEncoder::NodeKind;
  if (kind != ziplist) write_length(out, kind == plain ? quicklist_plain_node : quicklist_packed_node);
  if (is_inner && node.size() >= smallest_compressed_node && strings.write_compressed(out, node, min_node_saving))
    return;
  strings.write(out, node);
}

ListEncoder::ListEncoder(const Release& release, const Settings& settings, StringWriter& strings)
    : settings_(settings),
      strings_(strings),
      quicklist_(quicklist_options(release, settings), std::bind_front(&ListEncoder::add_node, this)) {}

void ListEncoder::clear() {
  quicklist_.finish();  // An error may have left a node open.
  nodes_.clear();
}

void ListEncoder::add_node(QuicklistEncoder::NodeKind kind, std::string_view node) {
  Output& out = nodes_.add();
  if (!has_inner_nodes()) return write_quicklist_node(out, strings_, kind, node, false);
  out.put(static_cast<char>(kind));
  nodes_.bytes.write_sized(node);
}

void ListEncoder::write(Output& out) {
  quicklist_.finish();
  if (!has_inner_nodes()) return nodes_.move_to(out);
  write_length(out, nodes_.count);
  const auto depth = static_cast<std::uint64_t>(settings_.list_compress_depth);
  Input nodes = nodes_.bytes.read();
  for (std::uint64_t index = 0; index < nodes_.count; ++index) {
    const auto kind = static_cast<QuicklistEncoder::NodeKind>(nodes.take_number<std::uint8_t>("spooled node kind"));
    const bool is_inner = index >= depth && nodes_.count - index > depth;
    write_quicklist_node(out, strings_, kind, Spool::take_sized(nodes), is_inner);
  }
}

}  // namespace rdbkit
