#include "lib/encoding/blob.hpp"

#include "lib/base/bytes.hpp"

namespace rdbkit {

PackedFrame::PackedFrame(std::string_view blob, std::size_t size_of_header, ErrorCode code, const char* name,
                         Tolerance* tolerance)
    : position_(size_of_header), tolerance_(tolerance), header_size_(size_of_header), code_(code), name_(name) {
  if (blob.size() <= size_of_header)
    fail_at(0, code, "a {} needs {} bytes, found {}", name, size_of_header + 1, blob.size());
  entries_ = blob.substr(0, blob.size() - 1);
  const auto total = load<std::uint32_t>(blob.data());
  if (total != blob.size()) {
    wrong_redundant_field(tolerance, 0, code, "the {} says it has {} bytes, but has {}", name, total, blob.size());
  }
  if (byte_at(&blob.back()) != blob_end_mark) {
    wrong_redundant_field(tolerance, entries_.size(), code, "the {} does not end with ff", name);
  }
}

bool PackedFrame::finish_if_at_end() {
  if (position_ != entries_.size()) {
    if (byte_at(&entries_[position_]) == blob_end_mark) {
      fail_at(position_, code_, "the {} has an end mark {} bytes early", name_, entries_.size() - position_);
    }
    return false;
  }
  const auto count = load<std::uint16_t>(&entries_[header_size_ - 2]);
  if (!finished_ && count != blob_count_unknown && count != seen_) {
    wrong_redundant_field(tolerance_, header_size_ - 2, code_, "the {} says it has {} entries, but has {}", name_,
                          count, seen_);
  }
  finished_ = true;
  return true;
}

Element PackedFrame::pass(const PackedEntry& entry) {
  if (entry.wide && !first_wide_) first_wide_ = position_;
  position_ += entry.size();
  ++seen_;
  return entry.value;
}

}  // namespace rdbkit
