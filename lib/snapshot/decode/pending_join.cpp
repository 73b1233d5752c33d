#include "lib/snapshot/decode/pending_join.hpp"

#include "lib/base/display.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {

void PendingJoin::add_entry(const PendingEntry& entry, std::uint64_t offset) {
  add(entry.id, Role::entry, offset, static_cast<std::uint64_t>(entry.delivered_at_ms), entry.deliveries);
}

void PendingJoin::add_owner(StreamId id, std::size_t consumer, std::uint64_t offset) {
  add(id, Role::owner, offset, consumer, 0);
}

void PendingJoin::add_release(StreamId id, std::uint64_t order, std::uint64_t offset) {
  add(id, Role::release, offset, order, 0);
}

// raw ID, role | offset, first, second. The role makes an entry sort before the claims on it.
void PendingJoin::add(StreamId id, Role role, std::uint64_t offset, std::uint64_t first, std::uint64_t second) {
  item_.clear();
  append_raw_id(item_, id);
  item_ += static_cast<char>(role);
  for (const std::uint64_t number : {offset, first, second}) append_sortable(item_, number);
  const std::string_view item = item_;
  sorter_.add(item.substr(0, raw_id_size + 1), item.substr(raw_id_size + 1));
}

std::optional<DamageError> PendingJoin::visit(const StreamGroup& group, ValueVisitor& visitor) {
  std::optional<PendingEntry> open;
  while (const Sorter::Item* item = sorter_.next()) {
    const StreamId id = load_raw_id(item->key.data());
    const auto role = static_cast<Role>(item->key.back());
    const auto number = [&](std::size_t index) { return load_big<std::uint64_t>(&item->payload[8 * index]); };
    const auto mismatch = [&](std::string_view problem) {
      return DamageError(ErrorCode::bad_stream,
                         fmt::format("in group {}, the ID {} {}", in_quotes(group.name), id_text(id), problem),
                         number(0));
    };
    const bool listed = open && open->id == id;
    if (role == Role::entry) {
      if (listed) return mismatch("is in the pending list twice");
      if (open) visitor.on_stream_pending(group, *open);
      open = PendingEntry{id, static_cast<UnixMs>(number(1)), number(2)};
    } else if (!listed) {
      return mismatch(role == Role::owner ? "has an owner but is not pending" : "is released but is not pending");
    } else if (open->consumer || open->release_order) {
      return mismatch("is owned or released twice");
    } else if (role == Role::owner) {
      open->consumer = number(1);
    } else {
      open->release_order = number(1);
    }
  }
  if (open) visitor.on_stream_pending(group, *open);
  return std::nullopt;
}

}  // namespace rdbkit
