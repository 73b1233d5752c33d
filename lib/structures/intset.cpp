#include "lib/encoding/intset.hpp"

#include <rdbkit/packed.hpp>

#include "lib/encoding/entry_writer.hpp"

namespace rdbkit {
namespace {

Fragment spell_member(std::int64_t member, std::size_t width) {
  Fragment bytes;
  bytes.put_little(static_cast<std::uint64_t>(member), width);
  return bytes;
}

}  // namespace

Intset::Intset() : bytes_(intset_header_size, '\0') { store(bytes_.data(), intset_width(0)); }

Intset::Intset(std::string_view bytes) : bytes_(bytes) { const IntsetView check(bytes); }

std::size_t Intset::width() const { return load<std::uint32_t>(bytes_.data()); }
std::size_t Intset::size() const { return load<std::uint32_t>(&bytes_[4]); }

std::int64_t Intset::operator[](std::size_t index) const {
  return load_signed(&bytes_[intset_header_size + index * width()], width());
}

std::size_t Intset::count_below(std::int64_t member) const {
  std::size_t low = 0;
  for (std::size_t high = size(); low < high;) {
    const std::size_t middle = low + (high - low) / 2;
    if ((*this)[middle] < member) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

bool Intset::contains(std::int64_t member) const {
  const std::size_t index = count_below(member);
  return index < size() && (*this)[index] == member;
}

void Intset::widen_to(std::uint32_t new_width) {
  std::string wider = bytes_.substr(0, intset_header_size);
  store(wider.data(), new_width);
  for (std::size_t index = 0; index < size(); ++index) wider.append(spell_member((*this)[index], new_width));
  bytes_ = std::move(wider);
}

bool Intset::insert(std::int64_t member) {
  if (contains(member)) return false;
  check_blob_size(intset_header_size + (size() + 1) * std::max<std::size_t>(width(), intset_width(member)));
  if (intset_width(member) > width()) widen_to(intset_width(member));
  bytes_.insert(intset_header_size + count_below(member) * width(), spell_member(member, width()));
  store(&bytes_[4], static_cast<std::uint32_t>(size() + 1));
  return true;
}

bool Intset::erase(std::int64_t member) {
  if (!contains(member)) return false;
  bytes_.erase(intset_header_size + count_below(member) * width(), width());
  store(&bytes_[4], static_cast<std::uint32_t>(size() - 1));
  return true;
}

}  // namespace rdbkit
