#include "lib/encoding/intset.hpp"

namespace rdbkit {
namespace {

// The index of the first member that is not above the one before it, or `size`.
template <typename Integer>
std::size_t first_out_of_order(const char* members, std::size_t size) {
  const auto member = [&](std::size_t index) { return load<Integer>(members + index * sizeof(Integer)); };
  std::size_t index = 1;
  while (index < size && member(index - 1) < member(index)) ++index;
  return index;
}

}  // namespace

IntsetView::IntsetView(std::string_view blob, Tolerance* tolerance) {
  constexpr ErrorCode code = ErrorCode::bad_intset;
  width_ = load<std::uint32_t>(take_from_blob(blob, 0, intset_header_size, code, "intset header").data());
  if (width_ != 2 && width_ != 4 && width_ != 8) fail_at(0, code, "an intset width is 2, 4 or 8, not {}", width_);
  members_ = blob.data() + intset_header_size;
  const std::size_t bytes = blob.size() - intset_header_size;
  const auto count = load<std::uint32_t>(&blob[4]);
  size_ = bytes >> std::countr_zero(width_);
  if (size_ * width_ != bytes)
    fail_at(0, code, "{} bytes are no whole number of {}-byte intset members", bytes, width_);
  if (size_ == 0) fail_at(4, code, "the intset has no members");
  if (count != size_) {
    // If the count fits another width, the width may be the wrong field, and the members are in doubt.
    const bool width_in_doubt = bytes == count * 2ULL || bytes == count * 4ULL || bytes == count * 8ULL;
    wrong_redundant_field(width_in_doubt ? nullptr : tolerance, 4, code,
                          "the intset says it has {} members, but has room for {}", count, size_);
  }
  const std::size_t index = width_ == 2   ? first_out_of_order<std::int16_t>(members_, size_)
                            : width_ == 4 ? first_out_of_order<std::int32_t>(members_, size_)
                                          : first_out_of_order<std::int64_t>(members_, size_);
  if (index < size_) {
    wrong_redundant_field(tolerance, intset_header_size + index * width_, code,
                          "intset members must ascend, but {} follows {}", (*this)[index], (*this)[index - 1]);
  }
}

}  // namespace rdbkit
