#include <zstd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "lib/base/buffer.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/compression.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t piece_size = 256 * kib;

// Both work at their usual level and add their own checksum. Neither puts a name or a time in its header.
class ZstdCompressor final : public Compressor {
 public:
  explicit ZstdCompressor(Sink& sink) : sink_(sink) {
    if (!context_) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

  void write(std::string_view bytes) override {
    for (ZSTD_inBuffer in{bytes.data(), bytes.size(), 0}; in.pos < in.size;) step(in, ZSTD_e_continue);
  }
  void finish() override {
    for (ZSTD_inBuffer nothing{"", 0, 0}; step(nothing, ZSTD_e_end) > 0;) {
    }
  }

 private:
  std::size_t step(ZSTD_inBuffer& in, ZSTD_EndDirective directive) {
    ZSTD_outBuffer out{room_.reserve(piece_size), piece_size, 0};
    const std::size_t unwritten = ZSTD_compressStream2(context_.get(), &out, &in, directive);
    if (ZSTD_isError(unwritten) != 0) fail(ErrorCode::io, "cannot compress: {}", ZSTD_getErrorName(unwritten));
    sink_.write({room_.data(), out.pos});
    return unwritten;
  }

  Sink& sink_;
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  Buffer room_;
};

class GzipCompressor final : public Compressor {
 public:
  explicit GzipCompressor(Sink& sink) : sink_(sink) {
    if (deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  GzipCompressor(const GzipCompressor&) = delete;
  GzipCompressor& operator=(const GzipCompressor&) = delete;
  ~GzipCompressor() override { deflateEnd(&stream_); }

  void write(std::string_view bytes) override {
    for (std::size_t done = 0; done < bytes.size(); done += piece_size)
      compress(bytes.substr(done, piece_size), Z_NO_FLUSH);
  }
  void finish() override { compress("", Z_FINISH); }

 private:
  void compress(std::string_view piece, int flush) {
    stream_.next_in = reinterpret_cast<const Bytef*>(piece.data());
    stream_.avail_in = static_cast<uInt>(piece.size());
    do {
      stream_.next_out = reinterpret_cast<Bytef*>(room_.reserve(piece_size));
      stream_.avail_out = piece_size;
      deflate(&stream_, flush);
      sink_.write({room_.data(), piece_size - stream_.avail_out});
    } while (stream_.avail_out == 0);
  }

  Sink& sink_;
  z_stream stream_{};
  Buffer room_;
};

}  // namespace

std::string_view without_compression_suffix(std::string_view file_name) {
  const std::string lower = lower_case(file_name);
  return lower.ends_with(".zst") || lower.ends_with(".gz") ? file_name.substr(0, file_name.rfind('.')) : file_name;
}

std::string zstd_frame_of(std::string_view bytes) {
  constexpr int quick_level = 1;
  Buffer room;
  const std::size_t bound = ZSTD_compressBound(bytes.size());
  const std::size_t size = ZSTD_compress(room.reserve(bound), bound, bytes.data(), bytes.size(), quick_level);
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();  // With that much room, nothing else can go wrong.
  return {room.data(), size};
}

std::unique_ptr<Compressor> compressor_for(std::string_view file_name, Sink& sink) {
  const std::string suffix = lower_case(file_name.substr(without_compression_suffix(file_name).size()));
  if (suffix == ".zst") return std::make_unique<ZstdCompressor>(sink);
  return suffix == ".gz" ? std::make_unique<GzipCompressor>(sink) : nullptr;
}

}  // namespace rdbkit
