#include "snapshot/encode/list_encoder.hpp"

#include "encoding/node_limits.hpp"
#include "snapshot/encode/layout_choice.hpp"

namespace rdbkit {

// A node that a server keeps compressed in memory is saved so, even under `rdbcompression no`.
void write_quicklist_node(Output& out, StringWriter& strings, QuicklistEncoder::NodeKind kind,
                          std::string_view node, bool is_inner) {
  using enum QuicklistEncoder::NodeKind;
  if (kind != ziplist) write_length(out, kind == plain ? quicklist_plain_node : quicklist_packed_node);
  if (is_inner && node.size() >= smallest_compressed_node && strings.write_compressed(out, node, least_node_saving))
    return;
  strings.write(out, node);
}

ListEncoder::ListEncoder(const Release& release, const Settings& settings, StringWriter& strings)
    : settings_(settings),
      strings_(strings),
      quicklist_(quicklist_options(release, settings), [this](QuicklistEncoder::NodeKind kind, std::string_view node) {
        nodes_.out().put(static_cast<char>(kind));
        nodes_.write_sized(node);
        ++node_count_;
      }) {}

void ListEncoder::clear() {
  quicklist_.finish();  // An error may have left a node open.
  nodes_.clear();
  node_count_ = 0;
}

void ListEncoder::write(Output& out) {
  quicklist_.finish();
  write_length(out, node_count_);
  const auto depth = static_cast<std::uint64_t>(settings_.list_compress_depth);
  Input nodes = nodes_.read();
  for (std::uint64_t index = 0; index < node_count_; ++index) {
    const auto kind = static_cast<QuicklistEncoder::NodeKind>(nodes.take_number<std::uint8_t>("spooled node kind"));
    const bool is_inner = depth > 0 && index >= depth && node_count_ - index > depth;
    write_quicklist_node(out, strings_, kind, Spool::take_sized(nodes), is_inner);
  }
}

}  // namespace rdbkit
