#include "formats/tables/row_stream.hpp"

#include <cstring>

namespace rdbkit {
namespace {

// Of the frame that they start with, as far as they tell.
std::uint64_t size_of_frame(std::string_view bytes, RowFrame& frame) {
  if (bytes.size() < sizeof frame) return sizeof frame;
  std::memcpy(&frame, bytes.data(), sizeof frame);
  return sizeof frame + frame.size;
}

}  // namespace

void RowWriter::end_frame() {
  if (frame_.rows == 0) return;
  frame_.size = cells_.position();
  out_.write({reinterpret_cast<const char*>(&frame_), sizeof frame_});
  out_.write(cells_.buffered());
  cells_.clear();
  frame_.rows = 0;
}

void RowSink::write(std::string_view bytes) {
  RowFrame frame;
  while (!bytes.empty()) {
    if (const std::uint64_t size = size_of_frame(bytes, frame); unfinished_.empty() && size <= bytes.size()) {
      on_frame(frame, bytes.substr(sizeof frame, frame.size));
      bytes.remove_prefix(size);
      continue;
    }
    const std::string_view more = bytes.substr(0, size_of_frame(unfinished_, frame) - unfinished_.size());
    unfinished_ += more;
    bytes.remove_prefix(more.size());
    if (size_of_frame(unfinished_, frame) > unfinished_.size()) continue;
    on_frame(frame, std::string_view(unfinished_).substr(sizeof frame));
    unfinished_ = std::string();
  }
}

}  // namespace rdbkit
