// Where bytes come from and where they go.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

class Source {
 public:
  virtual ~Source() = default;
  // Reads at least one byte and at most `size`; 0 at the end.
  virtual std::size_t read(char* into, std::size_t size) = 0;
  // The bytes still to come, if that is known.
  virtual std::optional<std::uint64_t> remaining() const { return std::nullopt; }
  // A second reader of the bytes still to come, which leaves them for this one. Null if they can be read only once.
  virtual std::unique_ptr<Source> fork() { return nullptr; }
  // If the source has a check of its own, such as the CRC of gzip, goes on to the end and throws what that finds.
  virtual void find_damage() {}
};

// The base of a source that unpacks a chunk at a time.
class ChunkedSource : public Source {
 public:
  std::size_t read(char* into, std::size_t size) final {
    while (ready_.empty() && fetch()) {
    }
    const std::size_t got = ready_.copy(into, size);
    ready_.remove_prefix(got);
    return got;
  }
  void find_damage() final {
    while (fetch()) {
    }
  }

 protected:
  // Puts the next chunk, which may be empty, in ready_. False at the end.
  virtual bool fetch() = 0;

  std::string_view ready_;
};

class Sink {
 public:
  virtual ~Sink() = default;
  virtual void write(std::string_view bytes) = 0;
};

class StringSink final : public Sink {
 public:
  void write(std::string_view more) override { bytes += more; }

  std::string bytes;
};

class NullSink final : public Sink {
 public:
  void write(std::string_view /*bytes*/) override {}
};

}  // namespace rdbkit
