#pragma once

#include <rdbkit/encoders.hpp>

#include "lib/snapshot/encode/counted_list.hpp"
#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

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
  // Which nodes stay compressed is known only at the end.
  bool has_inner_nodes() const { return settings_.list_compress_depth > 0; }
  void add_node(QuicklistEncoder::NodeKind kind, std::string_view node);

  const Settings& settings_;
  StringWriter& strings_;
  QuicklistEncoder quicklist_;
  CountedList nodes_;  // As they are written. With inner nodes:  kind:u8  sized node
};

}  // namespace rdbkit
