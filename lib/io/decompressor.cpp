#include <algorithm>
#include <future>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/frame_decoder.hpp"

namespace rdbkit {
namespace {

// Chunks grow with the input, so that a short one stays cheap and a long one rarely has to start a thread.
constexpr std::size_t smallest_chunk = 256 * kib;
constexpr std::size_t largest_chunk = 4 * mib;
constexpr std::size_t longest_magic = 64;  // What is looked at between two frames.

constexpr std::size_t skippable_header_size = 8;  // Its magic number and its size.

// Both zstd and LZ4 have these, for other tools' notes. pzstd starts with one.
bool is_skippable_frame(std::string_view bytes) {
  return bytes.size() >= 4 && load<std::uint32_t>(bytes.data()) >> 4 == 0x184D2A5;
}

// The reader's thread does all the reading, and the other one only unpacks bytes that are in memory. So nothing is
// ever left waiting on a pipe when a job stops.
class Decompressor final : public ChunkedSource {
 public:
  Decompressor(Input packed, Codec codec, std::string file, bool (*passes_rest)(std::string_view))
      : packed_(std::move(packed)), codec_(codec), file_(std::move(file)), passes_rest_(passes_rest) {}

 private:
  enum class Stage { frames, rest, ended };
  enum class Fault { corrupt, cut_short, stray_bytes };
  struct Chunk {
    std::size_t packed_size = 0;
    std::string_view bytes;
    FrameDecoder::Step last_step;
  };

  // It also starts on the chunk after.
  bool fetch() override {
    if (!next_.valid()) start_chunk(std::launch::deferred);
    if (next_.valid()) {
      take(next_.get());
      start_chunk(delivered_ < smallest_chunk ? std::launch::deferred : std::launch::async);
      return true;
    }
    if (failure_) std::rethrow_exception(failure_);
    ready_ = stage_ == Stage::rest ? packed_.take(packed_.peek(1).size(), "rest") : "";
    return !ready_.empty();
  }

  void start_chunk(std::launch policy) {
    if (stage_ != Stage::frames) return;
    try {
      if (!decoder_) choose_decoder();
      if (between_frames_ && !find_next_frame()) return;
      const std::size_t size = std::clamp<std::uint64_t>(delivered_, smallest_chunk, largest_chunk);
      const std::string_view packed = packed_.peek(size / 4).substr(0, size);
      const std::span room(buffers_[turn_ ^= 1].reserve(size), size);
      next_ = std::async(policy, [this, packed, room] { return unpack(packed, room); });
    } catch (const Error&) {  // Of an outer wrapper, or the system. The chunk that is ready comes first.
      failure_ = std::current_exception();
      stage_ = Stage::ended;
    }
  }

  // Only the first frame with data tells zstd from LZ4, and it may lie beyond what our caller has seen.
  void choose_decoder() {
    while (packed_.peek(skippable_header_size).size() >= skippable_header_size &&
           is_skippable_frame(packed_.buffered())) {
      const std::uint64_t size = skippable_header_size + load<std::uint32_t>(&packed_.buffered()[4]);
      try {
        packed_.skip(size, "skippable frame");
      } catch (const DamageError&) {
        break;  // The decoder will find nothing more, and say so.
      }
    }
    codec_ = codec_of(packed_.peek(longest_magic).substr(0, longest_magic)).value_or(codec_);
    decoder_ = FrameDecoder::make(codec_);
  }

  Chunk unpack(std::string_view packed, std::span<char> room) {
    Chunk chunk{packed.size(), {room.data(), 0}};
    for (std::size_t left = SIZE_MAX; packed.size() + room.size() < left;) {
      left = packed.size() + room.size();
      chunk.last_step = decoder_->step(packed, room);
      if (chunk.last_step.frame_ended || !chunk.last_step.problem.empty() || room.empty()) break;
    }
    return {chunk.packed_size - packed.size(), {chunk.bytes.data(), room.data()}, std::move(chunk.last_step)};
  }

  void take(const Chunk& chunk) {
    packed_.advance(chunk.packed_size);
    ready_ = chunk.bytes;
    delivered_ += ready_.size();
    between_frames_ = chunk.last_step.frame_ended;
    if (!chunk.last_step.problem.empty()) {
      fail_later(Fault::corrupt, chunk.last_step.problem);
    } else if (!between_frames_ && chunk.packed_size == 0 && ready_.empty()) {
      fail_later(Fault::cut_short, "it ends inside a frame");
    }
  }

  bool find_next_frame() {
    skip_zeros(packed_);
    const std::string_view next = packed_.peek(longest_magic).substr(0, longest_magic);
    if (codec_of(next) == codec_ || (codec_ != Codec::gzip && is_skippable_frame(next))) return true;
    stage_ = Stage::rest;
    if (!next.empty() && !passes_rest_(next)) fail_later(Fault::stray_bytes, "what follows a frame is no frame");
    return false;
  }

  void fail_later(Fault fault, std::string_view why) {
    const std::string_view how = fault == Fault::cut_short ? "is cut short" : "is corrupt";
    stage_ = Stage::ended;
    const std::string message =
        fmt::format("the {} data {} near its byte {}: {}", name_of(codec_), how, packed_.offset(), why);
    const DamageError error(ErrorCode::bad_compression, message, delivered_, {.file = file_});
    failure_ =
        fault == Fault::corrupt ? std::make_exception_ptr(GarbledError(error)) : std::make_exception_ptr(error);
  }

  Input packed_;
  Codec codec_;
  std::string file_;
  bool (*passes_rest_)(std::string_view);
  std::unique_ptr<FrameDecoder> decoder_;
  Stage stage_ = Stage::frames;
  bool between_frames_ = false;
  std::exception_ptr failure_;
  std::array<Buffer, 2> buffers_;
  std::size_t turn_ = 0;
  std::uint64_t delivered_ = 0;
  std::future<Chunk> next_;  // Last, so that it is waited for before anything that it uses is gone.
};

}  // namespace

std::string_view name_of(Codec codec) {
  return codec == Codec::zstd ? "zstd" : codec == Codec::gzip ? "gzip" : "LZ4";
}

std::optional<Codec> codec_of(std::string_view opening) {
  if (opening.starts_with("\x1f\x8b\x08")) return Codec::gzip;
  if (opening.starts_with("\x04\x22\x4d\x18")) return Codec::lz4;
  if (opening.starts_with("\x28\xb5\x2f\xfd")) return Codec::zstd;
  if (!is_skippable_frame(opening) || opening.size() < skippable_header_size) return std::nullopt;
  const std::size_t next = std::min(skippable_header_size + load<std::uint32_t>(&opening[4]), opening.size());
  return codec_of(opening.substr(next)) == Codec::lz4 ? Codec::lz4 : Codec::zstd;
}

std::string_view without_input_compression_suffixes(std::string_view file_name) {
  while (true) {
    const std::size_t dot = file_name.rfind('.');
    if (dot == std::string_view::npos) return file_name;
    if (std::ranges::count(input_compression_suffixes, lower_case(file_name.substr(dot))) == 0) return file_name;
    file_name = file_name.substr(0, dot);
  }
}

std::unique_ptr<Source> decompress(Input packed, Codec codec, std::string file,
                                   bool (*passes_rest)(std::string_view)) {
  return std::make_unique<Decompressor>(std::move(packed), codec, std::move(file), passes_rest);
}

}  // namespace rdbkit
