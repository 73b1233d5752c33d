#include <rdbkit/packed.hpp>

#include "lib/encoding/entry_writer.hpp"
#include "lib/structures/listpack.hpp"
#include "lib/structures/ziplist.hpp"

namespace rdbkit {
namespace {

std::size_t header_size_of(const PackedList& list) {
  return list.is_listpack() ? listpack_header_size : ziplist_header_size;
}

PackedEntry entry_at(const PackedList& list, std::size_t offset) {
  const std::string_view entries = list.bytes().substr(0, list.bytes().size() - 1);
  return list.is_listpack() ? parse_listpack_entry(entries, offset) : parse_ziplist_entry(entries, offset);
}

// It is a copy, so the element may lie in the list that is about to change.
std::string spell(Element element, bool for_listpack, BacklenForm form) {
  return for_listpack ? spell_listpack_entry(element, form) : spell_ziplist_value(element);
}

template <typename View>
std::size_t count_entries(View view) {
  for (Element element; view.next(element);) {
  }
  return view.entries_seen();
}

// A list that has lost its long elements must not go on holding their memory.
void release_spare_room(std::string& bytes) {
  if (bytes.capacity() > 4 * bytes.size()) bytes.shrink_to_fit();
}

}  // namespace

Element PackedList::Iterator::operator*() const { return entry_at(*list_, offset_).value; }

PackedList::Iterator& PackedList::Iterator::operator++() {
  offset_ += entry_at(*list_, offset_).size();
  return *this;
}

PackedList::Iterator& PackedList::Iterator::operator--() {
  offset_ = (list_->is_listpack_ ? listpack_entry_before : ziplist_entry_before)(list_->bytes_, offset_);
  return *this;
}

PackedList::PackedList(bool is_listpack, BacklenForm form) : is_listpack_(is_listpack), form_(form) {
  bytes_.assign(header_size_of(*this) + 1, '\0');
  bytes_.back() = static_cast<char>(blob_end_mark);
  if (!is_listpack) splice_ziplist(bytes_, ziplist_header_size, ziplist_header_size, "");  // Sets the tail.
  finish_frame(bytes_, header_size_of(*this), 0);
}

void PackedList::load(std::string_view bytes) {
  count_ = is_listpack_ ? count_entries(ListpackView(bytes)) : count_entries(ZiplistView(bytes));
  bytes_ = bytes;
}

PackedList::Iterator PackedList::begin() const { return {this, header_size_of(*this)}; }

PackedList::Iterator PackedList::seek(std::size_t index) const {
  if (index >= count_) return end();
  return index <= count_ / 2 ? std::next(begin(), static_cast<std::ptrdiff_t>(index))
                             : std::prev(end(), static_cast<std::ptrdiff_t>(count_ - index));
}

PackedList::Iterator PackedList::find(Element element, std::size_t stride) const {
  std::size_t until_next_look = 0;
  for (std::size_t offset = begin().offset_; offset != end().offset_; --until_next_look) {
    const PackedEntry entry = entry_at(*this, offset);
    if (until_next_look == 0) {
      if (same_text(entry.value, element)) return {this, offset};
      until_next_look = stride;
    }
    offset += entry.size();
  }
  return end();
}

PackedList::Iterator PackedList::insert(Iterator before, Element element) {
  const std::string entry = spell(element, is_listpack_, form_);
  check_blob_size(bytes_.size() + entry.size());
  if (is_listpack_) {
    bytes_.insert(before.offset_, entry);
  } else {
    splice_ziplist(bytes_, before.offset_, before.offset_, entry);
  }
  finish_frame(bytes_, header_size_of(*this), ++count_);
  return before;
}

PackedList::Iterator PackedList::replace(Iterator entry, Element element) {
  const PackedEntry old = entry_at(*this, entry.offset_);
  const std::string spelled = spell(element, is_listpack_, form_);
  const std::size_t old_size = old.size() - old.prevlen_size;
  check_blob_size(bytes_.size() - old_size + spelled.size());
  if (is_listpack_ || spelled.size() == old_size) {
    bytes_.replace(entry.offset_ + old.prevlen_size, old_size, spelled);
  } else {  // In two steps, as a server does it. Which prevlens end up wide depends on that.
    splice_ziplist(bytes_, entry.offset_, entry.offset_ + old.size(), "");
    splice_ziplist(bytes_, entry.offset_, entry.offset_, spelled);
  }
  finish_frame(bytes_, header_size_of(*this), count_);
  release_spare_room(bytes_);
  return entry;
}

PackedList::Iterator PackedList::erase(Iterator first, std::size_t count) {
  Iterator last = first;
  std::size_t erased = 0;
  for (; erased < count && last != end(); ++erased) ++last;
  if (erased == 0) return first;
  if (is_listpack_) {
    bytes_.erase(first.offset_, last.offset_ - first.offset_);
  } else {
    splice_ziplist(bytes_, first.offset_, last.offset_, "");
  }
  count_ -= erased;
  finish_frame(bytes_, header_size_of(*this), count_);
  release_spare_room(bytes_);
  return first;
}

}  // namespace rdbkit
