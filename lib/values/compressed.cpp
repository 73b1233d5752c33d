// Strings that an application has compressed. Each is one leaf, which has all that came out.
#include <lz4frame.h>
#include <lzma.h>
#include <zstd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "lib/base/utf8.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

enum DecoderSlot : std::size_t { gzip_slot, zlib_slot, zstd_slot, lz4_slot, xz_slot };

struct Unpacked {
  NodeId leaf;
  std::size_t packed_size;  // That was read.
};

// One frame after another. At a fault the leaf has what came out before it.
template <typename MakeDecoder>
Unpacked unpack_frames(Walk& walk, DecoderSlot slot, const MakeDecoder& make_decoder) {
  Unpacking& unpacking = walk.unpacking();
  // One that stops inside a frame is of no further use.
  std::unique_ptr<FrameDecoder> decoder = std::move(unpacking.decoders[slot]);
  if (!decoder) decoder = make_decoder();
  std::string_view packed = walk.take(walk.rest().size());
  const std::size_t limit = unpacking.unpacked_left;
  Buffer& contents = walk.add_buffer();
  std::size_t size = 0;
  std::size_t capacity = 0;
  for (bool is_whole = false; !is_whole && walk.ok();) {
    if (size == capacity) capacity = std::min(std::max(2 * size, 4 * packed.size()), limit + 1);
    std::span<char> room(contents.reserve(capacity) + size, capacity - size);
    const std::pair before(packed.size(), size);
    const FrameDecoder::Step step = decoder->step(packed, room);
    size = capacity - room.size();
    is_whole = step.frame_ended && packed.find_first_not_of('\0') == std::string_view::npos;  // Zeros are padding.
    if (size > limit) walk.fail(Fault::too_long);
    if (!step.problem.empty()) walk.fail();
    if (!is_whole && before == std::pair(packed.size(), size)) walk.fail(Fault::cut_short);
  }
  if (walk.ok()) unpacking.decoders[slot] = std::move(decoder);
  unpacking.unpacked_left -= std::min(size, limit);
  if (size < contents.capacity() / 2 && contents.capacity() > mib) contents.resize(size + 1);
  return {walk.add_string({contents.data(), size}, walk.bytes()), walk.bytes().size() - packed.size()};
}

NodeId unpack_codec(Walk& walk, DecoderSlot slot, Codec codec) {
  walk.set_claim(Walk::Claim::sure);
  return unpack_frames(walk, slot, [codec] { return FrameDecoder::make(codec); }).leaf;
}

// Appends at most `bound` bytes. `pack(room)` returns how many, or more than that if it fails.
template <typename Pack>
bool append_packed(std::string& out, std::size_t bound, const Pack& pack) {
  const std::size_t start = out.size();
  out.resize(start + bound);
  const std::size_t size = pack(&out[start]);
  out.resize(start + std::min(size, bound));
  return size <= bound;
}

bool append_deflated(std::string& out, std::string_view text, int window_bits) {
  // To clear the usual tables takes longer than to compress a short value.
  const int memory_level = text.size() <= 4 * kib ? 4 : 8;
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, window_bits, memory_level, Z_DEFAULT_STRATEGY) !=
      Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> ending(&stream, deflateEnd);
  const std::size_t bound = deflateBound(&stream, text.size());
  return append_packed(out, bound, [&](char* room) {
    stream.next_in = reinterpret_cast<const Bytef*>(text.data());
    stream.avail_in = static_cast<uInt>(text.size());
    stream.next_out = reinterpret_cast<Bytef*>(room);
    stream.avail_out = static_cast<uInt>(bound);
    return deflate(&stream, Z_FINISH) == Z_STREAM_END ? stream.total_out : SIZE_MAX;
  });
}

}  // namespace

NodeId walk_gzip(Walk& walk) { return unpack_codec(walk, gzip_slot, Codec::gzip); }

NodeId walk_zstd(Walk& walk) { return unpack_codec(walk, zstd_slot, Codec::zstd); }

NodeId walk_lz4(Walk& walk) { return unpack_codec(walk, lz4_slot, Codec::lz4); }

NodeId walk_xz(Walk& walk) {
  walk.set_claim(Walk::Claim::sure);
  return unpack_frames(walk, xz_slot, FrameDecoder::make_xz).leaf;
}

// The header is two bytes, which are a multiple of 31. A preset dictionary is one that we would not have.
bool opens_zlib(std::string_view bytes) {
  constexpr unsigned has_dictionary = 0x20;
  const unsigned header = load_big<std::uint16_t>(bytes.data());
  return header % 31 == 0 && (header & has_dictionary) == 0;
}

// Much text and noise starts so. But that seldom goes on for long, or unpacks to what has words in it.
NodeId walk_zlib(Walk& walk) {
  constexpr std::size_t long_start = 128;
  constexpr std::size_t short_start = 24;
  const Unpacked unpacked = unpack_frames(walk, zlib_slot, FrameDecoder::make_zlib);
  if (walk.ok()) return unpacked.leaf;
  const std::string_view start = walk[unpacked.leaf].text.substr(0, 2 * short_start);
  const auto printable_bytes = std::ranges::count_if(start, [](char byte) { return byte >= ' ' && byte <= '~'; });
  const bool has_words = walk.bytes()[0] == 'x' && printable_bytes >= static_cast<std::ptrdiff_t>(short_start);
  const bool goes_on = !start.empty() && unpacked.packed_size >= (has_words ? short_start : long_start);
  const bool is_zlib = walk.fault() > Fault::cut_short || (goes_on && !is_utf8(walk.bytes()));
  walk.set_claim(is_zlib ? Walk::Claim::sure : Walk::Claim::none);
  return unpacked.leaf;
}

bool respell_gzip(const Node& /*leaf*/, std::string_view text, std::string& out) {
  return append_deflated(out, text, 16 + MAX_WBITS);
}

bool respell_zlib(const Node& /*leaf*/, std::string_view text, std::string& out) {
  return append_deflated(out, text, MAX_WBITS);
}

// This frame and LZ4's give their size, without which some clients' decoders refuse them.
bool respell_zstd(const Node& /*leaf*/, std::string_view text, std::string& out) {
  const std::size_t bound = ZSTD_compressBound(text.size());
  return append_packed(out, bound, [&](char* room) {
    return ZSTD_compress(room, bound, text.data(), text.size(), ZSTD_CLEVEL_DEFAULT);
  });
}

bool respell_lz4(const Node& /*leaf*/, std::string_view text, std::string& out) {
  LZ4F_preferences_t preferences{};
  preferences.frameInfo.contentSize = text.size();
  const std::size_t bound = LZ4F_compressFrameBound(text.size(), &preferences);
  return append_packed(out, bound, [&](char* room) {
    return LZ4F_compressFrame(room, bound, text.data(), text.size(), &preferences);
  });
}

bool respell_xz(const Node& /*leaf*/, std::string_view text, std::string& out) {
  constexpr std::uint32_t quickest_preset = 0;
  const std::size_t bound = lzma_stream_buffer_bound(text.size());
  return append_packed(out, bound, [&](char* room) {
    std::size_t size = 0;
    const lzma_ret result = lzma_easy_buffer_encode(quickest_preset, LZMA_CHECK_CRC64, nullptr,
                                                    reinterpret_cast<const std::uint8_t*>(text.data()), text.size(),
                                                    reinterpret_cast<std::uint8_t*>(room), &size, bound);
    return result == LZMA_OK ? size : SIZE_MAX;
  });
}

}  // namespace rdbkit
