#include "lib/encoding/stream_node.hpp"

#include "lib/base/numbers.hpp"

namespace rdbkit {

void StreamNodeWalker::start(StreamId base, ListpackView& listpack) {
  listpack_ = &listpack;
  base_ = base;
  live_seen_ = deleted_seen_ = 0;
  live_ = take_count("live count");
  deleted_ = take_count("deleted count");
  shared_.clear();
  for (std::uint64_t names = take_count("field count"); names > 0; --names) {
    shared_.push_back(take("field name"));
    shared_.emplace_back();
  }
  const std::size_t position = listpack.position();
  if (take_integer("header end") != 0)
    fail_at(position, ErrorCode::bad_stream, "a stream node's header must end in 0");
}

bool StreamNodeWalker::next(NodeEntry& entry) {
  if (live_seen_ + deleted_seen_ == live_ + deleted_) {
    const std::size_t position = listpack_->position();
    if (Element extra; listpack_->next(extra)) {
      fail_at(position, ErrorCode::bad_stream, "a stream node goes on after its {} entries", live_ + deleted_);
    }
    if (live_seen_ != live_) {
      fail_at(listpack_header_size, ErrorCode::bad_stream, "a stream node says it has {} live entries, but has {}",
              live_, live_seen_);
    }
    return false;
  }
  const std::size_t first_item = listpack_->entries_seen();
  const std::int64_t flags = take_integer("entry flags");
  entry.id.ms = base_.ms + static_cast<std::uint64_t>(take_integer("entry time"));
  entry.id.sequence = base_.sequence + static_cast<std::uint64_t>(take_integer("entry sequence"));
  if ((flags & stream_flag_same_names) != 0) {
    for (std::size_t value = 1; value < shared_.size(); value += 2) shared_[value] = take("field value");
    entry.fields = shared_;
  } else {
    own_.clear();
    for (std::uint64_t pairs = take_count("field count"); pairs > 0; --pairs) {
      own_.push_back(take("field name"));
      own_.push_back(take("field value"));
    }
    entry.fields = own_;
  }
  const std::size_t items = listpack_->entries_seen() - first_item;
  const std::size_t position = listpack_->position();
  if (const std::uint64_t stated = take_count("entry size"); stated != items) {
    fail_at(position, ErrorCode::bad_stream, "a stream entry says it has {} parts, but has {}", stated, items);
  }
  entry.deleted = (flags & stream_flag_deleted) != 0;
  auto& seen = entry.deleted ? deleted_seen_ : live_seen_;
  ++seen;
  return true;
}

inline Element StreamNodeWalker::take(const char* field) {
  Element element;
  if (!listpack_->next(element)) {
    fail_at(listpack_->position(), ErrorCode::bad_stream, "a stream node ends before its {}", field);
  }
  return element;
}

inline std::int64_t StreamNodeWalker::take_integer(const char* field) {
  const std::size_t position = listpack_->position();
  const Element element = take(field);
  // canonical_integer() would tell this too, but to copy its optional takes longer than to read the entry.
  if (element.is_integer()) [[likely]] {
    return element.integer();
  }
  const std::optional<std::int64_t> integer = canonical_integer(element);
  if (!integer) fail_at(position, ErrorCode::bad_stream, "a stream node's {} is not an integer", field);
  return *integer;
}

std::uint64_t StreamNodeWalker::take_count(const char* field) {
  const std::size_t position = listpack_->position();
  const std::int64_t count = take_integer(field);
  if (count < 0) fail_at(position, ErrorCode::bad_stream, "a stream node's {} is {}", field, count);
  return static_cast<std::uint64_t>(count);
}

}  // namespace rdbkit
