// One node of a stream: a listpack in which all but names and values are integers.
//
//   header        live | deleted | k | name 1 .. name k | 0
//   same names    flags | ms delta | seq delta | value 1 .. value k                     | k + 3
//   own names     flags | ms delta | seq delta | n | name 1, value 1 .. name n, value n | 2n + 4
//
// The deltas count from the node's base ID, modulo 2^64. Deleted entries stay in place, with a flag.
#pragma once

#include <span>
#include <vector>

#include <rdbkit/value.hpp>

#include "lib/encoding/listpack.hpp"

namespace rdbkit {

constexpr std::int64_t stream_flag_deleted = 1;
constexpr std::int64_t stream_flag_same_names = 2;

// An ID as 16 bytes that sort in ID order: ms and sequence, both big-endian.
constexpr std::size_t raw_id_size = 16;
inline StreamId load_raw_id(const char* raw) {
  return {load_big<std::uint64_t>(raw), load_big<std::uint64_t>(raw + 8)};
}
inline void append_raw_id(std::string& out, StreamId id) {
  append_sortable(out, id.ms);
  append_sortable(out, id.sequence);
}

// Reused from node to node, so that walking allocates nothing.
class StreamNodeWalker {
 public:
  struct NodeEntry {
    StreamId id;
    bool deleted = false;
    std::span<const Element> fields;  // Name, value, name, value ... Valid until the next entry.
  };

  // Reads the header. The view must outlive the walk.
  void start(StreamId base, ListpackView& listpack);
  // False at the end, when the whole node has been checked.
  bool next(NodeEntry& entry);

  std::uint64_t live_entries() const { return live_; }

 private:
  Element take(const char* field);
  std::int64_t take_integer(const char* field);
  std::uint64_t take_count(const char* field);

  ListpackView* listpack_ = nullptr;
  StreamId base_;
  std::uint64_t live_ = 0;
  std::uint64_t deleted_ = 0;
  std::uint64_t live_seen_ = 0;
  std::uint64_t deleted_seen_ = 0;
  std::vector<Element> shared_;  // The header's names, each followed by room for a value.
  std::vector<Element> own_;
};

}  // namespace rdbkit
