#include "lib/reshape/mask/stream_renumbering.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t first_new_stream_id = 1'577'836'800'000;

using SortableId = std::array<char, 16>;

}  // namespace

void StreamRenumbering::start(RecordReader& reader) {
  is_needed_ = only_ == nullptr;
  sorter_.clear();
  reader.preview_value(*this);
  ids_.clear();
  count_ = next_rank_ = 0;
  std::string latest;
  while (const Sorter::Item* item = is_needed_ ? sorter_.next() : nullptr) {
    if (item->key == latest) continue;
    latest = item->key;
    ids_.out().write(latest);
    ++count_;
  }
}

void StreamRenumbering::on_stream_info(const StreamInfo& info) {
  add(info.last_id);
  add(info.first_id.value_or(StreamId()));
  add(info.max_deleted_id.value_or(StreamId()));
}

void StreamRenumbering::add(StreamId id) {
  if (id == StreamId()) return;
  is_needed_ = is_needed_ || only_->is_in(id_text(id));
  SortableId bytes;
  store_big(bytes.data(), id.ms);
  store_big(&bytes[8], id.sequence);
  sorter_.add({bytes.data(), bytes.size()}, {});
}

StreamId StreamRenumbering::id_at(std::uint64_t rank) const {
  SortableId bytes;
  ids_.read_at(rank * bytes.size(), bytes.data(), bytes.size());
  return {load_big<std::uint64_t>(bytes.data()), load_big<std::uint64_t>(&bytes[8])};
}

// They mostly come in order.
StreamId StreamRenumbering::new_id(StreamId id) {
  if (!is_needed_ || id == StreamId()) return id;
  std::uint64_t rank = next_rank_;
  if (rank >= count_ || id_at(rank) != id) {
    rank = 0;
    for (std::uint64_t end = count_; rank < end;) {
      const std::uint64_t middle = rank + (end - rank) / 2;
      if (id_at(middle) < id) {
        rank = middle + 1;
      } else {
        end = middle;
      }
    }
  }
  next_rank_ = rank + 1;
  return {first_new_stream_id + rank, 0};
}

}  // namespace rdbkit
