// All that a walker works with: a checked cursor over one string, and the document that it adds to.
//
// Most strings that a walker is tried on are of another format, so a fault is noted and not thrown. After one, the
// cursor is at its end and gives zeros. A walker need only check ok() in its loops.
#pragma once

#include <array>
#include <memory>

#include "lib/base/numbers.hpp"
#include "lib/io/frame_decoder.hpp"
#include "lib/values/document.hpp"
#include "lib/values/value_limits.hpp"

namespace rdbkit {

// What the layers of one stored string share.
struct Unpacking {
  std::size_t unpacked_left = 0;
  std::size_t text_left = 0;  // For what the walkers spell out, such as numbers and unescaped strings.
  std::array<std::unique_ptr<FrameDecoder>, 5> decoders;  // They are costly to make, and so are kept.
};

class Walk {
 public:
  using Kind = Node::Kind;

  // Whether a string that has a fault is of this format at all.
  enum class Claim { by_contents, sure, none };

  Walk(Document& document, Unpacking& unpacking, std::string_view bytes)
      : document_(document), unpacking_(unpacking), bytes_(bytes), rest_(bytes) {}

  bool ok() const { return fault_ == Fault::none; }
  Fault fault() const { return fault_; }
  // The first one counts. Returns no_node.
  NodeId fail(Fault fault = Fault::malformed);
  void require(bool condition) {
    if (!condition) fail();
  }
  Claim claim() const { return claim_; }
  void set_claim(Claim claim) { claim_ = claim; }

  // The cursor.
  std::string_view bytes() const { return bytes_; }
  std::string_view rest() const { return rest_; }
  const char* here() const { return rest_.data(); }
  std::string_view since(const char* start) const { return {start, here()}; }
  std::string_view take(std::uint64_t size) {
    if (size > rest_.size()) [[unlikely]] {
      fail(Fault::cut_short);
      return rest_;
    }
    const std::string_view taken(rest_.data(), size);
    rest_.remove_prefix(size);
    return taken;
  }
  std::uint8_t take_byte() {
    const std::string_view byte = take(1);
    return byte.empty() ? 0 : byte_at(byte.data());
  }
  // Of up to 8 bytes.
  std::uint64_t take_big(std::size_t width);
  std::int64_t take_signed_big(std::size_t width);
  std::uint64_t take_little(std::size_t width);
  // Passes the end too, and leaves it out.
  std::string_view take_until(char end);
  bool accept(char byte) {
    const bool is_next = rest_.starts_with(byte);
    if (is_next) rest_.remove_prefix(1);
    return is_next;
  }
  void expect(std::string_view text) { require(take(text.size()) == text); }

  // The document. A reference to a node does not survive the adding of another.
  Node& operator[](NodeId id) { return document_[id]; }
  const Document& document() const { return document_; }
  NodeId target_of(NodeId id) const { return document_.target_of(id); }
  NodeId add(Kind kind, std::string_view text = {}, std::string_view stored = {}, Storage storage = {}) {
    if (document_.nodes_.size() == max_document_parts) [[unlikely]] {
      return fail(Fault::too_many_parts);
    }
    document_.nodes_.push_back({.kind = kind, .storage = storage, .text = text, .stored = stored});
    return static_cast<NodeId>(document_.nodes_.size() - 1);
  }
  // With a text that many nodes may have, such as the name of a class.
  NodeId add_named(Kind kind, std::string_view name) { return spend(name.size()) ? add(kind, name) : no_node; }
  NodeId add_boolean(bool value) { return add(Kind::boolean, value ? "true" : "false"); }
  // As text if it is UTF-8.
  NodeId add_string(std::string_view bytes, std::string_view stored, Storage storage = {});
  template <typename Integer>
  NodeId add_integer(Integer value, std::string_view stored, Storage storage) {
    std::array<char, 24> digits;
    return add(Kind::integer, keep({digits.data(), print_decimal(digits.data(), value)}), stored, storage);
  }
  NodeId add_big_integer(std::string_view little_endian, bool is_negative, std::string_view stored,
                         Storage storage);
  NodeId add_real(double value, std::string_view stored, Storage storage);
  NodeId add_reference(NodeId target);
  // Each node can be appended once. For any further place it takes a reference.
  void append(NodeId parent, NodeId child) {
    if (!ok()) return;
    Node& node = document_[parent];
    (node.last == no_node ? node.first : document_[node.last].next) = child;
    node.last = child;
  }
  // For an object: its "state", "args" or "items".
  void append_part(NodeId object, std::string_view name, NodeId part);
  // The value under a key or a part of this text, or no_node. It looks at the first few only.
  NodeId find_member(NodeId parent, std::string_view name) const;
  // The first few, as no references. The rest of the array is no_node.
  std::array<NodeId, 8> first_children(NodeId parent) const;

  // 0 unless it is an integer of 32 bits.
  std::int64_t small_integer_in(NodeId leaf) const;

  // Makes `node` the leaf that `raw` turns out to spell, as four bytes spell a date. It takes over the stored bytes.
  void reinterpret(NodeId node, NodeId raw, Kind kind, std::string_view text, Storage storage);
  // Of the node and all that it has so far.
  void set_role(NodeId id, Node::Role role, unsigned depth = 0);
  // For the keys of an object's state, where they look like a programmer's.
  void mark_attributes(NodeId map);

  // For work on a text that references can bring up again and again. False at the limit, which is a fault.
  bool spend(std::size_t size, Fault fault = Fault::expands_too_far);
  // Text that is not among the bytes, copied into the document.
  std::string_view keep(std::string_view text);
  // For what a layer unpacks to.
  Buffer& add_buffer() { return document_.add_buffer(); }
  Unpacking& unpacking() { return unpacking_; }

  // One for each call of a walker that recurses.
  class Level {
   public:
    explicit Level(Walk& walk) : walk_(walk) {
      if (++walk.depth_ > max_document_depth) walk.fail(Fault::too_deep);
    }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --walk_.depth_; }

   private:
    Walk& walk_;
  };

 private:
  Document& document_;
  Unpacking& unpacking_;
  std::string_view bytes_;
  std::string_view rest_;
  Fault fault_ = Fault::none;
  Claim claim_ = Claim::by_contents;
  unsigned depth_ = 0;
};

}  // namespace rdbkit
