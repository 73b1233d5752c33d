#pragma once

#include <optional>

#include "lib/io/file.hpp"
#include "lib/io/input.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// Bytes that are written now and read back later. They stay in memory up to a limit, and go to a temporary file
// beyond it. This is what keeps memory flat wherever a format wants a total before the things it counts.
class Spool final : private Sink {
 public:
  explicit Spool(std::size_t memory_limit = 2 * mib) : out_(*this, memory_limit) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  Output& out() { return out_; }
  std::uint64_t size() const { return out_.position(); }
  void clear();

  // Nothing may be written while the result is in use.
  Input read(std::uint64_t offset, std::uint64_t size) {
    return file_ ? read_file(offset, size) : Input(out_.buffered().substr(offset, size), offset);
  }
  Input read() { return read(0, size()); }
  void copy_to(Sink& sink) { read().drain(sink); }
  // Safe to call from several threads once the writing is over.
  void read_at(std::uint64_t offset, char* into, std::size_t size) const;

  // A string with its size in front, and the way to read one back.
  void write_sized(std::string_view bytes);
  static std::string_view take_sized(Input& input);

 private:
  void write(std::string_view bytes) override;
  Input read_file(std::uint64_t offset, std::uint64_t size);

  std::optional<File> file_;
  Output out_;
};

inline void Spool::write_sized(std::string_view bytes) {
  out_.put(static_cast<char>(std::min<std::size_t>(bytes.size(), 255)));
  if (bytes.size() >= 255) out_.write_number<std::uint64_t>(bytes.size());
  out_.write(bytes);
}

inline std::string_view Spool::take_sized(Input& input) {
  const auto size = input.take_number<std::uint8_t>("spooled size");
  return input.take(size < 255 ? size : input.take_number<std::uint64_t>("spooled size"), "spooled string");
}

}  // namespace rdbkit
