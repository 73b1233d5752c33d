#include "lib/io/shared_spool.hpp"

#include "lib/io/input_file.hpp"

namespace rdbkit {

void SharedSpool::Stream::write(std::string_view bytes) {
  while (!bytes.empty()) {
    if (extents_.empty() || extents_.back().size == extents_.back().capacity) add_extent();
    Extent& extent = extents_.back();
    const std::string_view piece = bytes.substr(0, extent.capacity - extent.size);
    spool_.file_.write_at(extent.offset + extent.size, piece);
    extent.size += piece.size();
    bytes.remove_prefix(piece.size());
  }
}

void SharedSpool::Stream::add_extent() {
  const std::uint64_t capacity = extents_.empty() ? 16 * kib : 2 * extents_.back().capacity;
  extents_.push_back({.offset = spool_.end_, .capacity = capacity});
  spool_.end_ += capacity;
}

void SharedSpool::Stream::copy_to(Sink& sink) const {
  for (const Extent& extent : extents_) Input(file_range(spool_.file_, extent.offset, extent.size)).drain(sink);
}

}  // namespace rdbkit
