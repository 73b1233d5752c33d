#include "lib/values/packed_value.hpp"

#include <lz4frame.h>
#include <zstd.h>

#include "lib/base/fail.hpp"

namespace rdbkit {

ValueUnpacker::Outcome ValueUnpacker::unpack(Codec codec, std::string_view packed, std::string& contents,
                                             std::size_t limit) {
  // One that stops inside a frame is of no further use.
  std::unique_ptr<FrameDecoder> decoder = std::move(decoders_[static_cast<std::size_t>(codec)]);
  if (!decoder) decoder = FrameDecoder::make(codec);
  std::size_t size = 0;
  contents.clear();
  for (bool is_whole = false; !is_whole;) {
    if (size == contents.size()) contents.resize(std::min(std::max(2 * size, 4 * packed.size()), limit + 1));
    std::span<char> room = std::span(contents).subspan(size);
    const std::pair before(packed.size(), size);
    const FrameDecoder::Step step = decoder->step(packed, room);
    size = contents.size() - room.size();
    is_whole = step.frame_ended && packed.empty();
    if (size > limit || !step.problem.empty() || (!is_whole && before == std::pair(packed.size(), size))) {
      contents.resize(std::min(size, limit));
      return size > limit ? Outcome::too_long : Outcome::damaged;
    }
  }
  contents.resize(size);
  decoders_[static_cast<std::size_t>(codec)] = std::move(decoder);
  return Outcome::whole;
}

// The frames give their size, without which some clients' decoders refuse them.
void pack_value(Codec codec, std::string_view contents, std::string& packed) {
  if (codec == Codec::gzip) {
    StringSink sink;
    const std::unique_ptr<Compressor> compressor = compressor_for(".gz", sink);
    compressor->write(contents);
    compressor->finish();
    packed = std::move(sink.bytes);
    return;
  }
  LZ4F_preferences_t lz4{};
  lz4.frameInfo.contentSize = contents.size();
  packed.resize(std::max(ZSTD_compressBound(contents.size()), LZ4F_compressFrameBound(contents.size(), &lz4)));
  const std::size_t size =
      codec == Codec::zstd
          ? ZSTD_compress(packed.data(), packed.size(), contents.data(), contents.size(), ZSTD_CLEVEL_DEFAULT)
          : LZ4F_compressFrame(packed.data(), packed.size(), contents.data(), contents.size(), &lz4);
  if (size > packed.size()) fail(ErrorCode::io, "cannot compress a value with {}", name_of(codec));
  packed.resize(size);
}

}  // namespace rdbkit
