// Watching the decoder field by field, as the layout view does.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <rdbkit/record.hpp>

namespace rdbkit {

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
