#pragma once

#include <rdbkit/encoders.hpp>

#include "io/spool.hpp"
#include "snapshot/spec/field_writer.hpp"
#include "snapshot/spec/settings.hpp"

namespace rdbkit {

void write_quicklist_node(Output& out, StringWriter& strings, QuicklistEncoder::NodeKind kind,
                          std::string_view node, bool is_inner);

// Packs a list into the nodes of a quicklist as its items come, and holds those until their number is known.
class ListEncoder final : public ValueVisitor {
 public:
  // The settings and the string writer must outlive the encoder.
  ListEncoder(const Release& release, const Settings& settings, StringWriter& strings);
  ListEncoder(const ListEncoder&) = delete;
  ListEncoder& operator=(const ListEncoder&) = delete;

  void clear();
  void on_list_item(Element item) override { quicklist_.append(item); }
  void write(Output& out);

 private:
  const Settings& settings_;
  StringWriter& strings_;
  QuicklistEncoder quicklist_;
  Spool nodes_;  // kind:u8  sized node
  std::uint64_t node_count_ = 0;
};

}  // namespace rdbkit
