// What may lie around a snapshot, and is told by its first bytes.
// Each function leaves a file alone that has none of it.
#pragma once

#include <variant>

#include "lib/io/archive.hpp"
#include "lib/io/archive_filter.hpp"
#include "lib/io/compression.hpp"
#include "lib/io/input_file.hpp"

namespace rdbkit {

enum class Wrapper { valkey_envelope, replication_framing, dump_payload, aof_manifest, replayed_aof };
using WrappingLayer = std::variant<Wrapper, Codec, ArchiveFilter, ArchiveFormat>;
using Wrapping = std::vector<WrappingLayer>;  // Outermost first.

std::string_view name_of(Wrapper wrapper);
std::vector<std::string> names_of(const Wrapping& wrapping);

// zstd, gzip, LZ4, xz and bzip2, and Valkey's envelope:  V C S | 01 | 01 LZ4, 02 zstd | 00 | 01 | frame
Wrapping unwrap_compression(InputFile& file);

// " in LZ4 in Valkey envelope"
std::string wrapping_text(const std::vector<std::string>& layers);

// What a primary sends ahead of the snapshot, perhaps after keep-alive newlines and a +FULLRESYNC line:
//
//   $<size>\r\n  snapshot          $EOF:<40 characters>\r\n  snapshot  <the same 40 characters>
struct ReplicationFraming {
  std::optional<std::uint64_t> size;
  std::string mark;
};
std::optional<ReplicationFraming> unwrap_replication(InputFile& file);

constexpr std::size_t replication_mark_size = 40;
bool starts_with_replication_mark(std::string_view bytes);

// Makes a snapshot of a DUMP payload, with its value under the key "payload". False if the file is none.
bool unwrap_payload(InputFile& file, bool tries_newer);

}  // namespace rdbkit
