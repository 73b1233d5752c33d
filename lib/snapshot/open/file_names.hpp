// The names that servers give their files. Each function takes a path, and looks past any suffixes of compression.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace rdbkit {

// The last part of a path, as it was before the file was compressed: "dump.rdb" for "old/dump.rdb.xz".
std::string uncompressed_name(std::string_view path);
std::string folder_that_holds(const std::string& path);

// STEM.SEQUENCE.base.rdb, or .base.aof, or .incr.aof.
struct AofPartName {
  static std::optional<AofPartName> parse(std::string_view path);

  std::string stem;
  std::uint64_t sequence = 0;
  bool is_base = false;
};

bool is_aof_part_name(std::string_view path);
bool is_manifest_name(std::string_view path);
// What a server writes while it saves or rewrites, and renames once that has succeeded. It never loads such a file.
bool is_unfinished_name(std::string_view path);

}  // namespace rdbkit
