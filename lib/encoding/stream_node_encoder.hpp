#pragma once

#include <rdbkit/encoders.hpp>
#include <rdbkit/value.hpp>

namespace rdbkit {

// Builds one node of a stream, as XADD would. stream_node.hpp has the layout.
class StreamNodeEncoder {
 public:
  explicit StreamNodeEncoder(BacklenForm form) : body_(form), whole_(form) {}

  void append(StreamId id, std::span<const Element> fields);
  StreamId base() const { return base_; }
  std::size_t entries() const { return entries_; }
  std::size_t byte_size() const;
  // Valid until the next call. The next append() starts a new node.
  std::string_view finish();

 private:
  bool has_header_names(std::span<const Element> fields) const;

  ListpackEncoder body_;  // All that follows the live count, whose own size changes as entries are added.
  ListpackEncoder whole_;
  StreamId base_;
  std::size_t entries_ = 0;
  std::vector<std::string> names_;
};

}  // namespace rdbkit
