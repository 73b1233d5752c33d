#pragma once

#include <span>

#include "lib/io/compression.hpp"

namespace rdbkit {

// One library's streaming decoder. After the end of a frame it is ready for the next.
class FrameDecoder {
 public:
  struct Step {
    bool frame_ended = false;
    std::string problem;  // Empty if there is none.
  };

  static std::unique_ptr<FrameDecoder> make(Codec codec);
  // These two are met only inside values.
  static std::unique_ptr<FrameDecoder> make_zlib();
  static std::unique_ptr<FrameDecoder> make_xz();
  virtual ~FrameDecoder() = default;

  // Moves both views past what it has read and written.
  virtual Step step(std::string_view& packed, std::span<char>& room) = 0;
};

}  // namespace rdbkit
