// The entries of a live stream, in the order of their IDs.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <rdbkit/value.hpp>

#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

constexpr StreamId greatest_stream_id{UINT64_MAX, UINT64_MAX};

// They are grouped into the nodes that a server would have, since trimming with ~ drops only whole nodes.
class StreamEntries {
 public:
  // `fields` is name, value, name, value ... False ends the walk.
  using Visit = std::function<bool(StreamId id, std::span<const Element> fields)>;

  // Which entries are to go from the front.
  struct Trim {
    std::optional<std::uint64_t> max_entries;
    StreamId min_id;  // If there is no `max_entries`.
    bool is_approximate = false;
    std::uint64_t max_erased = 0;  // 0 for any number.
    // If set, it is asked about each entry, and those that it keeps are passed over.
    std::function<bool(StreamId)> lets_go;
  };

  std::uint64_t size() const { return size_; }
  std::uint64_t memory_bytes() const { return memory_bytes_; }
  bool contains(StreamId id) const;
  // Both are 0-0 if there is no entry.
  StreamId first_id() const;
  StreamId last_id() const;
  std::vector<StreamId> node_ids() const;

  // Both ends are included.
  void for_each(StreamId first, StreamId last, bool reversed, const Visit& visit) const;

  // The ID must be above all that there are.
  void append(StreamId id, std::span<const Element> fields, const Settings& settings);
  // A node that has been checked. Its live entries must be above all that there are.
  void append_stored_node(StreamId base, std::string_view listpack);
  bool erase(StreamId id);
  // Returns the number erased.
  std::uint64_t trim(const Trim& trim);

 private:
  friend class ValueImage;

  struct Item {
    StreamId id;
    std::size_t end = 0;  // Of its fields, in the node's `bytes`.
    bool is_erased = false;
  };

  // It has one item at least that is not erased.
  struct Node {
    void read_fields(std::size_t item, std::vector<Element>& fields) const;
    // Of the first item with this ID or a later one.
    std::size_t place_of(StreamId id) const;
    std::uint64_t memory_bytes() const { return sizeof(Node) + items.size() * sizeof(Item) + bytes.size(); }
    void append(StreamId id, std::span<const Element> fields, bool is_erased);
    // XSETID may have gone back behind entries that were erased.
    void drop_items_from(StreamId id);

    std::vector<Item> items;
    std::string bytes;  // Each name and value as  size:u8 text,  or  ff size:u64 text.
    std::size_t living = 0;
    std::size_t listpack_size = 0;
  };

  // The index of the first node that has this ID or a later one.
  std::size_t node_for(StreamId id) const;
  bool has_room_for(std::span<const Element> fields, const Settings& settings) const;
  std::size_t listpack_growth(const Node& node, StreamId id, std::span<const Element> fields);
  void add_node(Node node);
  void erase_node(std::size_t index);
  void drop_items_from(StreamId id);
  void find_shared_names();

  std::deque<Node> nodes_;
  std::uint64_t size_ = 0;
  std::uint64_t memory_bytes_ = 0;
  std::vector<std::string> shared_names_;  // Those of the first entry in the last node.
};

}  // namespace rdbkit
