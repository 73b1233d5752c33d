// Whole-file compression, in and out.
#pragma once

#include "lib/io/input.hpp"

namespace rdbkit {

enum class Codec { zstd, gzip, lz4 };

std::string_view name_of(Codec codec);
// By the magic number of a frame.
std::optional<Codec> codec_of(std::string_view opening);

// Unpacks one frame or gzip member after another, a step ahead of its reader and on another thread. Zeros after a
// frame are padding. If other bytes follow, `passes_rest` is shown the first of them, and says whether they belong
// to the contents or are damage.
//
// At damage it first gives all the bytes that came before, and then throws bad_compression, naming `file`.
std::unique_ptr<Source> decompress(Input packed, Codec codec, std::string file,
                                   bool (*passes_rest)(std::string_view));

class Compressor : public Sink {
 public:
  // Ends the frame. Without this, a reader finds it cut short.
  virtual void finish() = 0;
};

// In one step, at a quick level.
std::string zstd_frame_of(std::string_view bytes);

// For a name that ends in .zst or .gz; else null. The sink must outlive the result.
std::unique_ptr<Compressor> compressor_for(std::string_view file_name, Sink& sink);
// Of those that are written: .zst and .gz.
std::string_view without_compression_suffix(std::string_view file_name);

constexpr auto input_compression_suffixes =
    std::to_array<std::string_view>({".gz", ".gzip", ".zst", ".zstd", ".lz4", ".xz", ".bz2", ".bzip2"});
// However many it has.
std::string_view without_input_compression_suffixes(std::string_view file_name);

}  // namespace rdbkit
