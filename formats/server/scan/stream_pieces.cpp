// XINFO STREAM FULL gives all of a stream but its entries, at one instant. Entries never change, and new ones have
// greater IDs. So those up to its last ID are the stream of that instant, if there are still as many.
#include "formats/server/scan/pieces.hpp"
#include "lib/base/display.hpp"
#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

StreamId id_in_reply(const Reply& reply) {
  const std::optional<StreamId> id = parse_stream_id(reply.text);
  if (!id) throw PiecesFailed();
  return *id;
}

std::optional<StreamId> id_if_given(const Reply& reply) {
  return reply.kind == Reply::Kind::null ? std::nullopt : std::optional(id_in_reply(reply));
}

std::optional<std::int64_t> integer_if_given(const Reply& reply) {
  return reply.kind == Reply::Kind::integer ? std::optional(reply.integer) : std::nullopt;
}

std::uint64_t count_in_reply(const Reply& reply) { return static_cast<std::uint64_t>(reply.integer); }

// Its COUNT limits both the entries and each list of pending ones.
Reply ask_stream_state(const PiecedKey& key) {
  constexpr std::int64_t max_pending = 10'000;  // With more, the reply would block as DUMP does.
  constexpr std::int64_t room_to_grow = 100;
  const auto ask = [&](std::int64_t count) {
    return key.ask({"XINFO"sv, "STREAM"sv, key.name, "FULL"sv, "COUNT"sv, Element(count)});
  };
  Reply state = ask(1);
  std::int64_t pending = 0;
  for (const Reply& group : member_of(state, "groups").items)
    pending = std::max(pending, member_of(group, "pel-count").integer);
  if (pending > max_pending) throw PiecesFailed();
  if (pending > 1) state = ask(pending + room_to_grow);
  // No command gives the requests of idempotent producers.
  if (member_of(state, "pids-tracked").integer > 0) throw PiecesFailed();
  return state;
}

void read_stream_entries(const PiecedKey& key, const Reply& state, ValueVisitor& visitor) {
  const std::string_view last_id = member_of(state, "last-generated-id").text;
  std::int64_t left = member_of(state, "length").integer;
  const Element count(key.count_in_piece(left));
  std::vector<Element> fields;
  for (StreamId next; left > 0;) {
    const Reply piece = key.ask({"XRANGE"sv, key.name, id_text(next), last_id, "COUNT"sv, count});
    left -= std::ssize(piece.items);
    if (piece.items.empty() || left < 0) throw PiecesFailed();
    for (const Reply& entry : piece.items) {
      if (entry.items.size() != 2) throw PiecesFailed();
      const StreamId id = id_in_reply(entry.items[0]);
      fields.clear();
      for (const Reply& field : entry.items[1].items) fields.emplace_back(field.text);
      visitor.on_stream_entry(id, fields);
      next = id.sequence == UINT64_MAX ? StreamId{id.ms + 1, 0} : StreamId{id.ms, id.sequence + 1};
    }
  }
}

void visit_group_state(const Reply& state, ValueVisitor& visitor) {
  StreamGroup group{member_of(state, "name").text, id_in_reply(member_of(state, "last-delivered-id")),
                    integer_if_given(member_of(state, "entries-read")).value_or(StreamGroup::unknown)};
  for (const Reply& consumer : member_of(state, "consumers").items) {
    group.consumers.push_back({member_of(consumer, "name").text, member_of(consumer, "seen-time").integer,
                               integer_if_given(member_of(consumer, "active-time"))});
  }
  const std::vector<Reply>& pending = member_of(state, "pending").items;
  const bool has_released = member_of(state, "nacked-count").integer > 0;  // No command gives their order.
  if (has_released || std::ssize(pending) != member_of(state, "pel-count").integer) throw PiecesFailed();
  visitor.on_stream_group(group);
  // id  consumer  time  deliveries
  for (const Reply& entry : pending) {
    if (entry.items.size() < 4) throw PiecesFailed();
    const auto owner = std::ranges::find(group.consumers, entry.items[1].text, &StreamConsumer::name);
    if (owner == group.consumers.end()) throw PiecesFailed();
    visitor.on_stream_pending(group, {id_in_reply(entry.items[0]), entry.items[2].integer,
                                      count_in_reply(entry.items[3]), owner - group.consumers.begin()});
  }
  visitor.on_stream_group_end(group);
}

}  // namespace

void read_stream_pieces(const PiecedKey& key, ValueVisitor& visitor) {
  const Reply state = ask_stream_state(key);
  read_stream_entries(key, state, visitor);
  visitor.on_stream_info({.last_id = id_in_reply(member_of(state, "last-generated-id")),
                          .first_id = id_if_given(member_of(state, "recorded-first-entry-id")),
                          .max_deleted_id = id_if_given(member_of(state, "max-deleted-entry-id")),
                          .entries_added = integer_if_given(member_of(state, "entries-added"))});
  for (const Reply& group : member_of(state, "groups").items) visit_group_state(group, visitor);
  if (member_of(state, "idmp-duration").kind != Reply::Kind::integer) return;
  visitor.on_stream_idempotency({.window_s = count_in_reply(member_of(state, "idmp-duration")),
                                 .max_requests = count_in_reply(member_of(state, "idmp-maxsize")),
                                 .requests_added = count_in_reply(member_of(state, "iids-added")),
                                 .duplicates_refused = count_in_reply(member_of(state, "iids-duplicates"))});
}

}  // namespace rdbkit
