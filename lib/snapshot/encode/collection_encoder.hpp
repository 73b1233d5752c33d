#pragma once

#include <rdbkit/encoders.hpp>

#include "io/sorter.hpp"
#include "snapshot/encode/collection_buffer.hpp"
#include "snapshot/spec/field_writer.hpp"
#include "snapshot/spec/settings.hpp"

namespace rdbkit {

// A score as the entry of a ziplist or listpack.
Element packed_score(double score, const Release& release, DoubleText& digits);

void write_quicklist_node(Output& out, StringWriter& strings, QuicklistEncoder::NodeKind kind,
                          std::string_view node, bool is_inner);

// Writes a buffered collection in a layout that choose_layout() gave. The layouts are described at their decoders.
class CollectionEncoder {
 public:
  // The settings and the string writer must outlive the encoder.
  CollectionEncoder(const Release& release, const Settings& settings, StringWriter& strings);
  CollectionEncoder(const CollectionEncoder&) = delete;
  CollectionEncoder& operator=(const CollectionEncoder&) = delete;

  void write(Output& out, Layout layout, CollectionBuffer& collection);

 private:
  using Item = CollectionBuffer::Item;

  void write_plain(Output& out, Layout layout, CollectionBuffer& collection);
  template <typename Encoder>
  std::string_view pack(Encoder& encoder, Layout layout, CollectionBuffer& collection);
  void write_quicklist(Output& out, CollectionBuffer& collection);
  void write_array(Output& out, CollectionBuffer& collection);

  const Release& release_;
  const Settings& settings_;
  StringWriter& strings_;
  ZiplistEncoder ziplist_;
  ListpackEncoder listpack_;
  IntsetEncoder intset_;
  ZipmapEncoder zipmap_;
  QuicklistEncoder quicklist_;
  Spool nodes_;
  std::uint64_t node_count_ = 0;
  Sorter sorter_;
};

}  // namespace rdbkit
