// Two ways to look over the decoder's shoulder at how things are stored, rather than at what they are.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <rdbkit/backlen.hpp>
#include <rdbkit/error.hpp>
#include <rdbkit/record.hpp>

namespace rdbkit {

// Hears of what is readable but that a validator should know.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_oddity(ErrorCode /*code*/, std::uint64_t /*offset*/, const std::string& /*message*/) {}
  // Each opcode or type that is newer than RDB 1, with the version that brought it.
  virtual void on_tag(std::uint8_t /*tag*/, unsigned /*since*/, std::uint64_t /*offset*/) {}
  virtual void on_ambiguous_backlen(BacklenForm /*form*/, std::uint64_t /*offset*/) {}
  // Bytes that a server keeps in one piece, as they are: a packed value, or a node of a list or stream. Comes
  // before the elements in them.
  virtual void on_block(std::size_t /*size*/) {}
  // The earliest field expiry that a hash states.
  virtual void on_stated_min_expiry(UnixMs /*expiry*/) {}
  virtual void on_stream_node(StreamId /*base*/, std::uint64_t /*live_entries*/) {}
  virtual void on_stated_stream_length(std::uint64_t /*length*/) {}
  // Lets the decoder check a compressed string value without unpacking it, and so without showing it to the
  // visitor.
  virtual bool needs_string_that_opens_with(std::string_view /*opening*/) { return true; }
  // In its place, once it has passed.
  virtual void on_unneeded_string(std::uint64_t /*size*/) {}
};

// A string of the file that holds a packed encoding.
struct Blob {
  std::string_view bytes;
  std::uint64_t offset = 0;  // Of the bytes, or of the whole string if they were compressed.
  bool compressed = false;
};

// Hears of every field, in file order.
class Tracer {
 public:
  virtual ~Tracer() = default;

  virtual void on_field(std::uint64_t offset, std::string_view bytes, std::string_view name,
                        const std::string& meaning) = 0;
  // Comes before the decoder looks into the blob, so the blob may be damaged.
  virtual void on_blob(Encoding encoding, const Blob& blob) = 0;
};

}  // namespace rdbkit
