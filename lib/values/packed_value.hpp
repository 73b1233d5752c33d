// Values that an application has compressed before it stored them.
#pragma once

#include <array>

#include "lib/io/frame_decoder.hpp"

namespace rdbkit {

constexpr std::size_t longest_unpacked_value = 64 * mib;
constexpr unsigned deepest_packing = 3;

// It is asked of every element, so the usual answer is quick.
inline bool may_be_packed(std::string_view bytes) {
  return bytes.size() > 8 && (bytes[0] == '\x1f' || bytes[0] == '\x28' || bytes[0] == '\x04');
}

inline std::optional<Codec> codec_of_value(std::string_view bytes) {
  return may_be_packed(bytes) ? codec_of(bytes) : std::nullopt;
}

class ValueUnpacker {
 public:
  enum class Outcome { whole, too_long, damaged };

  // `contents` is then as much as came out, up to `limit` bytes.
  Outcome unpack(Codec codec, std::string_view packed, std::string& contents,
                 std::size_t limit = longest_unpacked_value);

 private:
  std::array<std::unique_ptr<FrameDecoder>, 3> decoders_;  // By codec.
};

// As one frame.
void pack_value(Codec codec, std::string_view contents, std::string& packed);

}  // namespace rdbkit
