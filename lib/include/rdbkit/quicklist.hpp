// A long list as a chain of short packed ones, so that an edit moves a few kilobytes at most:
//
//   [packed] <-> [LZF] <-> [LZF] <-> [plain] <-> [packed]        with a compress depth of 1
//
// A snapshot has the number of nodes and then each node as a string, from RDB 10 on after its kind:
// 1 for a plain node, which is one item as it stands, or 2 for a listpack.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <string>

#include <rdbkit/encoders.hpp>
#include <rdbkit/packed.hpp>

namespace rdbkit {

// Items are counted from 0 at the head. An element that is passed in must not lie in the list itself.
class Quicklist {
 public:
  using Options = QuicklistEncoder::Options;
  using NodeKind = QuicklistEncoder::NodeKind;
  // A node as for_each_node() shows it.
  struct NodeView {
    NodeKind kind;
    std::size_t count;
    bool is_compressed;
    std::string_view bytes;  // Unpacked.
  };

  // All but the `compress_depth` nodes at each end are kept compressed. 0 compresses none.
  explicit Quicklist(const Options& options = {}, std::size_t compress_depth = 0)
      : options_(options), depth_(compress_depth) {}

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::size_t node_count() const { return nodes_.size(); }
  // The sum of the nodes' sizes, unpacked.
  std::size_t node_bytes() const { return node_bytes_; }

  // These take as much of the range as there is. Views last for one call.
  void for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const;
  void for_each_node(const std::function<void(const NodeView&)>& visit) const;

  // A full node is split, and its halves are merged with their neighbours where they fit.
  // An index past the end appends.
  void insert(std::size_t index, Element item);
  void push_front(Element item) { insert(0, item); }
  void push_back(Element item) { insert(size_, item); }
  // The index must be below size().
  void replace(std::size_t index, Element item);
  void erase(std::size_t first, std::size_t count = 1);
  // Asks about each item in order, and returns the number erased.
  std::size_t erase_if(const std::function<bool(Element)>& is_unwanted);

 private:
  friend class ValueImage;

  struct Node {
    enum class State { open, compressed, incompressible };

    std::optional<PackedList> packed;  // Absent if the node is plain, or compressed.
    std::string bytes;                 // The item of a plain node, or LZF data.
    bool is_plain = false;
    State state = State::open;
    std::size_t count = 0;
    std::size_t byte_size = 0;  // Unpacked.
  };
  using Link = std::list<Node>::iterator;

  PackedList new_packed(std::optional<std::string_view> bytes = std::nullopt) const;
  bool has_room(const Node& node, Element item) const;
  void insert_into(Link node, std::size_t index, Element item);
  Link insert_node(Link before, Element item);
  Link split(Link node, std::size_t index);
  Link merge_around(Link node);
  bool merge_with_next(Link node);
  Link erase_node(Link node);
  Link erase_from(Link node, std::size_t first, std::size_t count);

  void open(Node& node) const;
  static void close(Node& node);
  void remeasure(Node& node);
  void settle_around(Link node);

  Options options_;
  std::size_t depth_;
  std::list<Node> nodes_;
  std::size_t size_ = 0;
  std::size_t node_bytes_ = 0;
};

}  // namespace rdbkit
