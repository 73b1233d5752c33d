#pragma once

#include "lib/encoding/crc64.hpp"
#include "lib/io/stream.hpp"

namespace rdbkit {

// Computes the checksum of what it is given, and passes that on if it has somewhere to.
class ChecksumSink final : public Sink {
 public:
  explicit ChecksumSink(Sink* next = nullptr) : next_(next) {}

  void write(std::string_view bytes) override {
    value_ = crc64(value_, bytes);
    if (next_ != nullptr) next_->write(bytes);
  }
  // For bytes whose checksum has been taken already.
  void write(std::string_view bytes, const Crc64Piece& piece) {
    add(piece);
    if (next_ != nullptr) next_->write(bytes);
  }
  // For bytes that go nowhere.
  void add(const Crc64Piece& piece) { value_ = piece.continue_from(value_); }
  std::uint64_t value() const { return value_; }

 private:
  Sink* next_;
  std::uint64_t value_ = 0;
};

}  // namespace rdbkit
