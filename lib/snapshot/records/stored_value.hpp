// A value as it lies in a snapshot, for the jobs that copy it or care how it is stored.
#pragma once

#include <optional>
#include <span>
#include <string>

#include <rdbkit/backlen.hpp>
#include <rdbkit/error.hpp>
#include <rdbkit/value.hpp>

#include "lib/io/stream.hpp"
#include "lib/snapshot/spec/format.hpp"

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

  virtual void on_stream_node(StreamId /*base*/, std::uint64_t /*live_entries*/) {}
  // XDEL only flags an entry, and its node keeps the bytes.
  virtual void on_deleted_stream_entry(StreamId /*id*/, std::span<const Element> /*fields*/) {}
  virtual void on_stated_stream_length(std::uint64_t /*length*/) {}
  // Lets the decoder check a compressed string value without unpacking it,
  // and so without showing it to the visitor.
  virtual bool needs_string_that_opens_with(std::string_view /*opening*/) { return true; }
  // In its place, once it has passed.
  virtual void on_unneeded_string(std::uint64_t /*size*/) {}
};

// Lets a raw copy of a value change the blobs that its destination would misread.
class BlobRewriter {
 public:
  virtual ~BlobRewriter() = default;
  // The whole stored string to put in the blob's place, if there is a need. The blob has been checked.
  virtual std::optional<std::string> rewrite(Encoding encoding, std::string_view blob) = 0;
};

class StoredValue {
 public:
  virtual ~StoredValue() = default;

  virtual Layout layout() const = 0;
  // Whether aux fields of KeyDB follow the value. They are read, skipped and copied as part of it.
  virtual bool has_trailing_expiries() = 0;

  // False if its first bytes show that it is no collection without elements.
  virtual bool may_be_empty() = 0;
  // In place of reading the value: checks it, and gives `sink` its bytes. For a module, those after its ID.
  // The visitor sees the elements of a collection, and may not see a string.
  virtual void copy_value(Sink& sink, BlobRewriter* rewriter, ValueVisitor& visitor) = 0;
  // The same for what RecordReader::read_part() would give, with no change to it. Returns as that does.
  virtual bool copy_part(Sink& sink, ValueVisitor& visitor) = 0;
  // The value will be passed over, and not checked, even by copy_value().
  virtual void skim_next_value() = 0;
  // It hears of all that is read from now on, until it is set to null.
  virtual void set_observer(Observer* observer) = 0;
};

// Has a value observed for as long as it lasts. The value may be null.
class ScopedObserver {
 public:
  ScopedObserver(StoredValue* value, Observer& observer) : value_(value) {
    if (value_ != nullptr) value_->set_observer(&observer);
  }
  ScopedObserver(const ScopedObserver&) = delete;
  ScopedObserver& operator=(const ScopedObserver&) = delete;
  ~ScopedObserver() {
    if (value_ != nullptr) value_->set_observer(nullptr);
  }

 private:
  StoredValue* value_;
};

}  // namespace rdbkit
