// Giving the entries of a stream to consumers. A server logs each delivery as an XCLAIM.
#include <algorithm>

#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {
namespace {

// One consumer, for the time of a command.
class Recipient {
 public:
  Recipient(const Call& call, ConsumerGroup& group, std::string_view name, UnixMs now)
      : group_(group), name_(name), now_(now) {
    if (call.release_has(Feature::eager_consumers)) mark_as_seen();
  }

  ConsumerGroup::Member& mark_as_seen() {
    ConsumerGroup::Member& member = group_.consumers[std::string(name_)];
    member.seen_at_ms = now_;
    return member;
  }

  ConsumerGroup::Delivery& give(StreamId id) {
    mark_as_seen().active_at_ms = now_;
    ConsumerGroup::Delivery& delivery = group_.assign(id, name_);
    delivery.at_ms = now_;
    return delivery;
  }

 private:
  ConsumerGroup& group_;
  std::string_view name_;
  UnixMs now_;
};

// XNACK FATAL sets the greatest count, and that stays.
void count_delivery(ConsumerGroup::Delivery& delivery) {
  if (delivery.count < INT64_MAX) ++delivery.count;
}

bool has_waited(const ConsumerGroup::Delivery& delivery, std::int64_t min_ms, UnixMs now) {
  return min_ms <= 0 || !delivery.consumer || delivery.at_ms <= now - min_ms;
}

Reply claimed_reply(const StreamObject& stream, StreamId id, bool only_ids) {
  Reply found = only_ids ? array({id_reply(id)}) : entries_reply(stream, id, id, 1);
  return found.items.empty() ? Reply() : std::move(found.items[0]);
}

struct ClaimQuery {
  explicit ClaimQuery(const Call& call)
      : min_idle_ms(to_integer(call[4], "Invalid min-idle-time argument for XCLAIM")) {
    std::size_t index = 5;
    for (; index < call.size() && parse_stream_id(call[index]); ++index) ids.push_back(stream_id_at(call, index));
    for (; index < call.size(); ++index) {
      if (call.is(index, "force")) {
        forces = true;
      } else if (call.is(index, "justid")) {
        only_ids = true;
      } else if (call.is(index, "idle", 1)) {
        time = call.store.now() -
               std::max<std::int64_t>(to_integer(call[++index], "Invalid IDLE option argument for XCLAIM"), 0);
      } else if (call.is(index, "time", 1)) {
        time = to_integer(call[++index], "Invalid TIME option argument for XCLAIM");
      } else if (call.is(index, "retrycount", 1)) {
        deliveries = to_integer(call[++index], "Invalid RETRYCOUNT option argument for XCLAIM");
      } else if (call.is(index, "lastid", 1)) {
        last_id = stream_id_at(call, ++index);
      } else {
        refuse(fmt::format("Unrecognized XCLAIM option '{}'", call[index]));
      }
    }
    // A logged time is kept even if our clock is behind it, so that a replay is the same on any day.
    if (time && (*time < 0 || (*time > call.store.now() && !call.store.is_loading()))) time.reset();
  }

  std::int64_t min_idle_ms;
  std::vector<StreamId> ids;
  bool forces = false;
  bool only_ids = false;
  std::optional<UnixMs> time;
  std::int64_t deliveries = -1;
  StreamId last_id;
};

Reply xclaim(Call& call) {
  ConsumerGroup& group = edit_group(call, 1);
  const StreamObject& stream = *call.find<StreamObject>(1);
  const ClaimQuery query(call);
  group.last_delivered_id = std::max(group.last_delivered_id, query.last_id);

  const UnixMs time = query.time.value_or(call.store.time_of_command());
  Recipient recipient(call, group, call[3], std::max(time, call.store.time_of_command()));
  Reply claimed = array();
  for (const StreamId id : query.ids) {
    const bool is_there = stream.entries.contains(id);
    if (!is_there && call.release_has(Feature::claims_drop_deleted)) group.acknowledge(id);
    const auto old = group.pending().find(id);
    const bool is_new = old == group.pending().end();
    if (is_new ? !(query.forces && is_there) : !has_waited(old->second, query.min_idle_ms, call.store.now()))
      continue;

    ConsumerGroup::Delivery& delivery = recipient.give(id);
    delivery.at_ms = time;
    if (is_new) delivery.count = 1;
    if (!query.only_ids) count_delivery(delivery);
    if (query.deliveries >= 0) delivery.count = static_cast<std::uint64_t>(query.deliveries);
    append(claimed, claimed_reply(stream, id, query.only_ids));
  }
  return claimed;
}

Reply xautoclaim(Call& call) {
  constexpr std::size_t looks_per_entry = 10;
  const std::int64_t min_idle_ms = to_integer(call[4], "Invalid min-idle-time argument for XAUTOCLAIM");
  const StreamId start = stream_bound_at(call, 5, false);
  std::size_t wanted = 100;
  bool only_ids = false;
  for (std::size_t index = 6; index < call.size(); ++index) {
    if (call.is(index, "count", 1)) {
      wanted = static_cast<std::size_t>(call.integer_at(++index, 1, INT64_MAX / 16, "COUNT must be > 0"));
    } else if (call.is(index, "justid")) {
      only_ids = true;
    } else {
      refuse_syntax();
    }
  }

  ConsumerGroup& group = edit_group(call, 1);
  const StreamObject& stream = *call.find<StreamObject>(1);
  Recipient recipient(call, group, call[3], call.store.time_of_command());
  Reply claimed = array();
  Reply gone = array();
  auto next = group.pending().lower_bound(start);
  for (std::size_t looks = 0; looks < looks_per_entry * wanted && next != group.pending().end(); ++looks) {
    if (claimed.items.size() + gone.items.size() == wanted) break;
    const StreamId id = next->first;
    const bool is_due = has_waited(next->second, min_idle_ms, call.store.now());
    ++next;
    if (!stream.entries.contains(id)) {
      group.acknowledge(id);
      append(gone, id_reply(id));
    } else if (is_due) {
      ConsumerGroup::Delivery& delivery = recipient.give(id);
      if (!only_ids) count_delivery(delivery);
      append(claimed, claimed_reply(stream, id, only_ids));
    }
  }
  return array({id_reply(next == group.pending().end() ? StreamId() : next->first), claimed, gone});
}

// [GROUP NAME CONSUMER] [COUNT N] [BLOCK MS] [NOACK] STREAMS KEY... ID...  Nothing waits.
struct ReadQuery {
  explicit ReadQuery(const Call& call) {
    const bool is_for_group = call.name() == "xreadgroup";
    std::size_t index = 1;
    for (; !call.is(index, "streams", 1); ++index) {
      if (call.is(index, "block", 1)) {
        if (to_integer(call[++index], "timeout is not an integer or out of range") < 0)
          refuse("timeout is negative");
      } else if (call.is(index, "count", 1)) {
        maximum = call.integer_at(++index) > 0 ? call.count_at(index) : SIZE_MAX;
      } else if (is_for_group && call.is(index, "group", 2)) {
        group = call[++index];
        consumer = call[++index];
      } else if (is_for_group && call.is(index, "noack")) {
        expects_acknowledgement = false;
      } else {
        refuse_syntax();
      }
    }
    first_key = index + 1;
    streams = (call.size() - first_key) / 2;
    if (first_key + 2 * streams != call.size())
      refuse("Unbalanced XREAD list of streams: for each stream key an ID or '$' must be specified.");
    if (is_for_group && !group) refuse("Missing GROUP option for XREADGROUP");
  }

  std::size_t maximum = SIZE_MAX;
  std::optional<std::string_view> group;
  std::string_view consumer;
  bool expects_acknowledgement = true;
  std::size_t first_key = 0;
  std::size_t streams = 0;
};

Reply entries_after(const StreamObject& stream, StreamId id, std::size_t maximum) {
  const std::optional<StreamId> first = id_after(id);
  return first ? entries_reply(stream, *first, greatest_stream_id, maximum) : array();
}

Reply xread(Call& call) {
  const ReadQuery query(call);
  Reply found = array();
  for (std::size_t key = query.first_key; key < query.first_key + query.streams; ++key) {
    const auto* stream = call.find<StreamObject>(key);
    if (call[key + query.streams] == "$") continue;
    const StreamId id = stream_id_at(call, key + query.streams);
    const Reply entries = stream != nullptr ? entries_after(*stream, id, query.maximum) : array();
    if (!entries.items.empty()) append(found, array({bulk(call[key]), entries}));
  }
  return found.items.empty() ? Reply() : found;
}

void count_as_read(const Call& call, const StreamObject& stream, ConsumerGroup& group, StreamId id) {
  const bool may_have_missed_some = call.release_has(Feature::tombstones_after_cursor)
                                        ? group.last_delivered_id < stream.entries.first_id() ||
                                              has_gap_from(call, stream, group.last_delivered_id)
                                        : has_gap_from(call, stream, id);
  if (group.entries_read != StreamGroup::unknown && group.entries_read < INT64_MAX && !may_have_missed_some) {
    ++group.entries_read;
  } else if (stream.entries_added > 0) {
    group.entries_read = entries_added_up_to(call, stream, id);
  }
  group.last_delivered_id = id;
}

Reply deliver_new(const Call& call, const ReadQuery& query, const StreamObject& stream, ConsumerGroup& group) {
  Recipient recipient(call, group, query.consumer, call.store.time_of_command());
  Reply entries = entries_after(stream, group.last_delivered_id, query.maximum);
  for (const Reply& entry : entries.items) {
    const StreamId id = parse_stream_id(entry.items[0].text).value_or(StreamId());
    count_as_read(call, stream, group, id);
    recipient.mark_as_seen();
    if (query.expects_acknowledgement) recipient.give(id).count = 1;
  }
  return entries;
}

// What the consumer has pending, after an ID.
Reply deliver_again(const Call& call, const ReadQuery& query, const StreamObject& stream, ConsumerGroup& group,
                    StreamId after) {
  const UnixMs now = call.store.time_of_command();
  const std::set<StreamId> pending = Recipient(call, group, query.consumer, now).mark_as_seen().pending;
  Reply entries = array();
  for (auto id = pending.upper_bound(after); id != pending.end() && entries.items.size() < query.maximum; ++id) {
    if (!stream.entries.contains(*id)) {
      append(entries, array({id_reply(*id), Reply()}));
      continue;
    }
    ConsumerGroup::Delivery& delivery = group.assign(*id, query.consumer);
    delivery.at_ms = now;
    count_delivery(delivery);
    append(entries, claimed_reply(stream, *id, false));
  }
  return entries;
}

Reply xreadgroup(Call& call) {
  const ReadQuery query(call);
  const std::string name(query.group.value_or(""));
  const std::size_t keys_end = query.first_key + query.streams;
  for (std::size_t key = query.first_key; key < keys_end; ++key) {
    const auto* stream = call.find<StreamObject>(key);
    if (stream == nullptr || !stream->groups.contains(name))
      throw Refusal{fmt::format("NOGROUP No such key '{}' or consumer group '{}' in XREADGROUP with GROUP option",
                                call[key], name)};
    if (call[key + query.streams] != ">") stream_id_at(call, key + query.streams);
  }

  Reply found = array();
  for (std::size_t key = query.first_key; key < keys_end; ++key) {
    StreamObject& stream = *call.edit<StreamObject>(key);
    ConsumerGroup& group = stream.groups.at(name);
    const bool wants_new = call[key + query.streams] == ">";
    const Reply entries = wants_new
                              ? deliver_new(call, query, stream, group)
                              : deliver_again(call, query, stream, group, stream_id_at(call, key + query.streams));
    if (!wants_new || !entries.items.empty()) append(found, array({bulk(call[key]), entries}));
  }
  return found.items.empty() ? Reply() : found;
}

}  // namespace

std::vector<CommandSpec> stream_delivery_commands() {
  return {
      {"xread", -4, Keys::streams, Effect::nothing, xread},
      {"xreadgroup", -7, Keys::streams, Effect::its_keys, xreadgroup},
      {"xclaim", -6, Keys::first, Effect::its_keys, xclaim},
      {"xautoclaim", -6, Keys::first, Effect::its_keys, xautoclaim},
  };
}

}  // namespace rdbkit
