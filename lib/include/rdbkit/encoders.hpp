// Encoders for the packed encodings. For the same elements in the same order they give a server's bytes, on a host
// of either byte order. Text becomes an integer only if it prints back the same: "7" does, "007" does not.
//
// In each, finish() returns the whole blob, which stays valid until the encoder is next changed, and clear() starts
// a new one. Appending throws Error if the blob would pass the 4 GiB that its header can describe.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <rdbkit/backlen.hpp>
#include <rdbkit/element.hpp>
#include <rdbkit/error.hpp>

namespace rdbkit {

class ZiplistEncoder {
 public:
  ZiplistEncoder() { clear(); }

  void append(Element element);
  std::size_t count() const { return count_; }
  std::size_t byte_size() const { return size_; }
  std::string_view finish();
  void clear();

 private:
  std::string bytes_;  // With room to spare.
  std::size_t size_ = 0;
  std::size_t count_ = 0;
  std::size_t last_entry_size_ = 0;
};

class ListpackEncoder {
 public:
  explicit ListpackEncoder(BacklenForm form = BacklenForm::wide) : form_(form) { clear(); }

  void append(Element element);
  // Appends all the entries of another listpack, which must have the same form.
  void append_all(const ListpackEncoder& other);
  std::size_t count() const { return count_; }
  std::size_t byte_size() const { return size_; }
  std::string_view finish();
  void clear();

 private:
  BacklenForm form_;
  std::string bytes_;  // With room to spare.
  std::size_t size_ = 0;
  std::size_t count_ = 0;
};

// Members may come in any order, and more than once.
class IntsetEncoder {
 public:
  void add(std::int64_t member) { members_.push_back(member); }
  std::string_view finish();
  void clear() { members_.clear(); }

 private:
  std::vector<std::int64_t> members_;
  std::string bytes_;
};

// The fields must be distinct.
class ZipmapEncoder {
 public:
  ZipmapEncoder() { clear(); }

  void append(Element field, Element value);
  std::string_view finish();
  void clear();

 private:
  std::string bytes_;  // With room to spare.
  std::size_t size_ = 0;
  std::size_t count_ = 0;
};

// Cuts a list into the nodes that a server makes when the items are pushed at its tail.
class QuicklistEncoder {
 public:
  enum class NodeKind { ziplist, listpack, plain };
  struct Options {
    // The setting list-max-listpack-size: so many items to a node, or -1 to -5 for 4, 8, 16, 32 or 64 KiB.
    int fill = -2;
    bool listpack_nodes = true;  // Else ziplists, as in Redis 3.2 to 6.2.
    // Whether an item that is larger than a node gets a plain node, as from Redis 7.4 and Valkey 8 on.
    bool plain_nodes = false;
    BacklenForm backlen = BacklenForm::wide;
  };
  // The bytes are valid only during the call. Those of a plain node are the item itself.
  using NodeCallback = std::function<void(NodeKind, std::string_view)>;

  QuicklistEncoder(const Options& options, NodeCallback on_node);

  void append(Element item);
  // Delivers the last node. The encoder is then ready for another list.
  void finish();

 private:
  Options options_;
  NodeCallback on_node_;
  std::variant<ZiplistEncoder, ListpackEncoder> node_;
};

}  // namespace rdbkit
