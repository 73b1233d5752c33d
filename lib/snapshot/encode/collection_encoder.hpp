#pragma once

#include <rdbkit/encoders.hpp>

#include "lib/io/sorter.hpp"
#include "lib/snapshot/encode/collection_buffer.hpp"
#include "lib/snapshot/encode/list_encoder.hpp"

namespace rdbkit {

// A score as the entry of a ziplist or listpack.
Element packed_score(double score, const Release& release, DoubleText& digits);

// Writes a buffered collection in a layout that choose_layout() gave. The layouts are described at their decoders.
class CollectionEncoder {
 public:
  // The settings and the string writer must outlive the encoder.
  CollectionEncoder(const Release& release, const Settings& settings, StringWriter& strings);
  CollectionEncoder(const CollectionEncoder&) = delete;
  CollectionEncoder& operator=(const CollectionEncoder&) = delete;

  void write(Output& out, Layout layout, CollectionBuffer& collection);
  // For a list that is sure to become a quicklist, and so needs no buffer.
  ListEncoder& lists() { return lists_; }

 private:
  using Item = CollectionBuffer::Item;

  void write_plain(Output& out, Layout layout, CollectionBuffer& collection);
  std::string_view pack_integers(CollectionBuffer& collection);
  template <typename Encoder>
  std::string_view pack(Encoder& encoder, Layout layout, CollectionBuffer& collection);
  void write_quicklist(Output& out, CollectionBuffer& collection);
  void write_array(Output& out, CollectionBuffer& collection);

  const Release& release_;
  StringWriter& strings_;
  ZiplistEncoder ziplist_;
  ListpackEncoder listpack_;
  IntsetEncoder intset_;
  ZipmapEncoder zipmap_;
  ListEncoder lists_;
  Sorter sorter_;
};

}  // namespace rdbkit
