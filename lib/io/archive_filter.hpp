// xz and bzip2 around a file, which libarchive calls filters.
#pragma once

#include "lib/io/input.hpp"

namespace rdbkit {

enum class ArchiveFilter { xz, bzip2 };

std::string_view name_of(ArchiveFilter filter);
std::optional<ArchiveFilter> archive_filter_of(std::string_view opening);

// Unpacks one stream after another. Zeros after the last are padding. At damage it throws bad_compression, naming
// `file`.
std::unique_ptr<Source> decompress(Input packed, ArchiveFilter filter, std::string file);

}  // namespace rdbkit
