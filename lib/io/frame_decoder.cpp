#include "lib/io/frame_decoder.hpp"

#include <lz4frame.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>
#define ZLIB_CONST
#include <zlib.h>

namespace rdbkit {
namespace {

// A frame says how much history it needs.
// The library refuses more than 128 MiB, so that is the most that one can cost.
class ZstdDecoder final : public FrameDecoder {
 public:
  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
  }

  Step step(std::string_view& packed, std::span<char>& room) override {
    // A call that fails does not say what it has written, so each gets no more than the block that it asks for.
    ZSTD_inBuffer in{packed.data(), std::min(packed.size(), wanted_), 0};
    ZSTD_outBuffer out{room.data(), room.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge) {
      return {
          false,
          "it needs a window of over 128 MiB; if that is meant, try: zstd -dc --long=31 FILE | rdbkit COMMAND -"};
    }
    if (ZSTD_isError(result) != 0) return {false, ZSTD_getErrorName(result)};
    packed.remove_prefix(in.pos);
    room = room.subspan(out.pos);
    wanted_ = std::max<std::size_t>(result, 1);
    return {result == 0};
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  std::size_t wanted_ = 1;
};

class DeflateDecoder final : public FrameDecoder {
 public:
  // zlib takes the kind of header as a part of the size of the window.
  static constexpr int in_zlib = MAX_WBITS;
  static constexpr int in_gzip = 16 + MAX_WBITS;

  explicit DeflateDecoder(int window_bits) {
    if (inflateInit2(&stream_, window_bits) != Z_OK) throw std::bad_alloc();
  }
  DeflateDecoder(const DeflateDecoder&) = delete;
  DeflateDecoder& operator=(const DeflateDecoder&) = delete;
  ~DeflateDecoder() override { inflateEnd(&stream_); }

  Step step(std::string_view& packed, std::span<char>& room) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = static_cast<uInt>(room.size());
    const int result = inflate(&stream_, Z_NO_FLUSH);
    packed.remove_prefix(packed.size() - stream_.avail_in);
    room = room.last(stream_.avail_out);
    if (result == Z_OK || result == Z_BUF_ERROR) return {};
    if (result != Z_STREAM_END) return {false, stream_.msg != nullptr ? stream_.msg : zError(result)};
    inflateReset(&stream_);
    return {true};
  }

 private:
  z_stream stream_{};
};

class Lz4Decoder final : public FrameDecoder {
 public:
  Lz4Decoder() {
    LZ4F_dctx* context = nullptr;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) throw std::bad_alloc();
    context_.reset(context);
  }

  Step step(std::string_view& packed, std::span<char>& room) override {
    std::size_t read = std::min(packed.size(), wanted_);  // For the same reason as with zstd.
    std::size_t written = room.size();
    const std::size_t result =
        LZ4F_decompress(context_.get(), room.data(), &written, packed.data(), &read, nullptr);
    if (LZ4F_isError(result) != 0) return {false, LZ4F_getErrorName(result)};
    packed.remove_prefix(read);
    room = room.subspan(written);
    wanted_ = std::max<std::size_t>(result, 1);
    return {result == 0};
  }

 private:
  std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context_{nullptr,
                                                                                LZ4F_freeDecompressionContext};
  std::size_t wanted_ = 1;
};

class XzDecoder final : public FrameDecoder {
 public:
  XzDecoder() { restart(); }
  XzDecoder(const XzDecoder&) = delete;
  XzDecoder& operator=(const XzDecoder&) = delete;
  ~XzDecoder() override { lzma_end(&stream_); }

  Step step(std::string_view& packed, std::span<char>& room) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(packed.data());
    stream_.avail_in = packed.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(room.data());
    stream_.avail_out = room.size();
    const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
    packed.remove_prefix(packed.size() - stream_.avail_in);
    room = room.last(stream_.avail_out);
    if (result == LZMA_OK || result == LZMA_BUF_ERROR) return {};
    if (result != LZMA_STREAM_END) return {false, "the data is corrupt, or needs over 128 MiB"};
    restart();
    return {true};
  }

 private:
  void restart() {
    if (lzma_stream_decoder(&stream_, 128 * mib, 0) != LZMA_OK) throw std::bad_alloc();
  }

  lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<FrameDecoder> FrameDecoder::make(Codec codec) {
  if (codec == Codec::zstd) return std::make_unique<ZstdDecoder>();
  if (codec == Codec::gzip) return std::make_unique<DeflateDecoder>(DeflateDecoder::in_gzip);
  return std::make_unique<Lz4Decoder>();
}

std::unique_ptr<FrameDecoder> FrameDecoder::make_zlib() {
  return std::make_unique<DeflateDecoder>(DeflateDecoder::in_zlib);
}

std::unique_ptr<FrameDecoder> FrameDecoder::make_xz() { return std::make_unique<XzDecoder>(); }

}  // namespace rdbkit
