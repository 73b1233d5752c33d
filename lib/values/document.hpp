// What a string holds, once its formats are taken off. Every format gives the same nodes:
//
//   bytes ─zlib─ bytes ─pickle─ map ┬ text "to"   ─ text "zoe@example.com"
//                                   └ text "body" ─ text ─base64─ text ─json─ array ...
//
// They are kept, and not given as a stream, since most formats refer back to what they have stored before.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "lib/base/buffer.hpp"

namespace rdbkit {

struct ValueFormat;

// A place in Document::nodes().
using NodeId = std::uint32_t;
constexpr NodeId no_node = 0;

// How the stored bytes of a leaf say its text. Each format has its own enumeration for that.
class Storage {
 public:
  Storage() = default;
  template <typename Enum>
  requires std::is_enum_v<Enum> Storage(Enum way)  // NOLINT(google-explicit-constructor)
      : code_(static_cast<std::uint8_t>(way)) {}

  template <typename Enum>
  Enum as() const {
    return static_cast<Enum>(code_);
  }

 private:
  std::uint8_t code_ = 0;
};

struct Node {
  enum class Kind : std::uint8_t {
    // Leaves. All that one says is in its `text`.
    null,
    boolean,      // true or false.
    integer,      // Of any size.
    real,         // A JSON number, or nan, inf or -inf.
    text,         // UTF-8.
    bytes,        //
    date,         // 2026-03-04
    datetime,     // 2026-03-04T05:06:07, perhaps with a fraction, an offset and [the name of a zone].
    decimal,      //
    uuid,         //
    symbol,       //
    enumeration,  // The name of the constant.
    cycle,        // In place of a value within itself.

    array,
    tuple,
    set,
    map,        // Its children are a key, its value, a key, and so on.
    object,     // `text` is the class. Its children are as a map's: "state", and perhaps "args" or "items".
    reference,  // To the node `first`.
  };

  enum class Role : std::uint8_t {
    data,
    name,     // The programmer's: of a class, an attribute or a constant.
    syntax,   // The format's own, such as a string's encoding or a table's capacity.
    framing,  // The size of what follows, which may be left out.
  };

  bool is_leaf() const { return kind < Kind::array; }
  bool is_string() const { return kind == Kind::text || kind == Kind::bytes; }
  bool is_number() const { return kind == Kind::integer || kind == Kind::real; }
  bool has_members() const { return kind == Kind::map || kind == Kind::object; }
  // Whether it is a string that has a format of its own. `first` is then what it holds.
  bool is_encoded() const { return is_string() && first != no_node; }

  Kind kind = Kind::null;
  Role role = Role::data;
  bool has_attributes = false;  // For a map that is the state of an object.
  Storage storage;
  NodeId next = no_node;  // Among the children of its parent.
  NodeId first = no_node;
  NodeId last = no_node;
  std::string_view text;
  std::string_view stored;  // Of a leaf: the bytes to replace if it is to say something else. It may have none.
};

// As the text of a leaf does in its stored bytes, unless it had to be spelt out.
inline bool lies_within(std::string_view part, std::string_view whole) {
  constexpr std::less_equal<> is_not_after;
  return is_not_after(whole.data(), part.data()) &&
         is_not_after(part.data() + part.size(), whole.data() + whole.size());
}

// One string that was read in one format.
struct Layer {
  const ValueFormat* format = nullptr;
  NodeId source = no_node;  // The string.
  NodeId begin = no_node;   // The nodes that it gave, without those of the layers within them.
  NodeId end = no_node;
};

class Document {
 public:
  class Children;

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  Node& operator[](NodeId id) { return nodes_[id]; }

  // The stored string itself.
  static constexpr NodeId top = 1;
  // What it holds, under all its layers.
  const Node& root() const { return contents_of(nodes_[top]); }
  // Also those that the root does not lead to, such as what was read of a damaged value.
  std::span<const Node> nodes() const { return nodes_; }
  // An outer one comes before those within it.
  std::span<const Layer> layers() const { return layers_; }

  NodeId id_of(const Node& node) const { return static_cast<NodeId>(&node - nodes_.data()); }
  NodeId target_of(NodeId id) const { return nodes_[id].kind == Node::Kind::reference ? nodes_[id].first : id; }
  // The node itself, unless it is encoded.
  const Node& contents_of(const Node& node) const;
  // Each is a `const Node&`, and never a reference. It may be encoded.
  Children children_of(const Node& parent) const;
  // For a map or an object: `visit(key, value)`. The same holds for both.
  template <typename Visit>
  void for_each_member(const Node& parent, const Visit& visit) const;

  // Of an encoded node.
  const Layer& layer_of(const Node& encoded) const { return layers_[encoded.last]; }
  // Its formats down to its contents, as in "base64+zlib+pickle". Empty if it is not encoded.
  std::string chain_of(const Node& node) const;
  // Adds each chain that `chains` lacks: the top's, and for each encoded string within, the whole way down to it.
  void add_chains(std::vector<std::string>& chains) const;

 private:
  friend class ValueDecoder;
  friend class Walk;

  void restart(std::string_view bytes);
  // Room that lasts until then.
  char* allocate(std::size_t size);
  // Likewise, for what grows as it is made.
  Buffer& add_buffer();
  void free_buffers_from(std::size_t first);

  std::vector<Node> nodes_;
  std::vector<Layer> layers_;
  std::deque<Buffer> buffers_;
  std::size_t buffers_used_ = 0;
  std::span<char> room_;
};

class Document::Children {
 public:
  class Iterator {
   public:
    Iterator(const Document& document, NodeId id) : document_(&document), id_(id) {}

    const Node& operator*() const { return (*document_)[document_->target_of(id_)]; }
    Iterator& operator++() {
      id_ = (*document_)[id_].next;
      return *this;
    }
    bool operator==(const Iterator& other) const { return id_ == other.id_; }

   private:
    const Document* document_;
    NodeId id_;
  };

  Children(const Document& document, NodeId first) : document_(document), first_(first) {}

  Iterator begin() const { return {document_, first_}; }
  Iterator end() const { return {document_, no_node}; }

 private:
  const Document& document_;
  NodeId first_;
};

inline const Node& Document::contents_of(const Node& node) const {
  const Node* inner = &node;
  while (inner->is_encoded()) inner = &nodes_[target_of(inner->first)];
  return *inner;
}

inline Document::Children Document::children_of(const Node& parent) const {
  return {*this, parent.is_leaf() ? no_node : parent.first};
}

template <typename Visit>
void Document::for_each_member(const Node& parent, const Visit& visit) const {
  for (NodeId key = parent.first; key != no_node; key = nodes_[nodes_[key].next].next)
    visit(nodes_[target_of(key)], nodes_[target_of(nodes_[key].next)]);
}

}  // namespace rdbkit
