// XINFO and XPENDING. They answer with the members that the release has.
#include <algorithm>

#include "lib/encoding/stream_node.hpp"
#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {
namespace {

bool release_stores(const Call& call, Layout layout) { return call.store.rules()->release.has(layout); }

const StreamObject& stream_to_describe(Call& call) {
  const auto* stream = call.find<StreamObject>(2);
  if (stream == nullptr) refuse("no such key");
  return *stream;
}

Reply age_reply(const Call& call, UnixMs time) {
  return integer(std::max<UnixMs>(call.store.now() - std::max<UnixMs>(time, 0), 0));
}

// Of a radix tree with these keys, which are sorted and share their first `depth` bytes.
std::size_t radix_nodes(std::span<const std::string> keys, std::size_t depth) {
  if (keys.empty() || depth == raw_id_size) return 1;
  std::size_t shared = depth;
  while (shared < raw_id_size && keys.front()[shared] == keys.back()[shared]) ++shared;
  if (shared > depth) return 1 + radix_nodes(keys, shared);

  std::size_t nodes = 1;
  while (!keys.empty()) {
    std::size_t count = 1;
    while (count < keys.size() && keys[count][depth] == keys[0][depth]) ++count;
    nodes += radix_nodes(keys.first(count), depth + 1);
    keys = keys.subspan(count);
  }
  return nodes;
}

// The entries that the group has yet to read, if the counters can tell.
Reply lag_reply(const Call& call, const StreamObject& stream, const ConsumerGroup& group) {
  const StreamId first = stream.entries.first_id();
  if (stream.entries_added == 0) return integer(0);
  if (call.release_has(Feature::lag_after_trimming)) {
    if (stream.size() == 0 || (group.last_delivered_id < first && stream.max_deleted_id < first))
      return integer(stream.size());
  }
  const bool is_counted =
      group.entries_read != StreamGroup::unknown && !has_gap_from(call, stream, group.last_delivered_id);
  const std::int64_t read =
      is_counted ? group.entries_read : entries_added_up_to(call, stream, group.last_delivered_id);
  return read == StreamGroup::unknown ? Reply() : integer(stream.entries_added - static_cast<std::uint64_t>(read));
}

void describe_progress(const Call& call, const StreamObject& stream, const ConsumerGroup& group, Reply& info) {
  append(info, "last-delivered-id", id_reply(group.last_delivered_id));
  if (!release_stores(call, Layout::stream_2)) return;
  append(info, "entries-read", group.entries_read == StreamGroup::unknown ? Reply() : integer(group.entries_read));
  append(info, "lag", lag_reply(call, stream, group));
}

void describe_idempotency(const StreamObject& stream, Reply& info) {
  std::size_t requests = 0;
  for (const auto& [name, producer] : stream.producers) requests += producer.requests().size();
  append(info, "idmp-duration", integer(stream.idempotency.window_s));
  append(info, "idmp-maxsize", integer(stream.idempotency.max_requests));
  append(info, "pids-tracked", integer(stream.producers.size()));
  append(info, "iids-tracked", integer(requests));
  append(info, "iids-added", integer(stream.idempotency.requests_added));
  append(info, "iids-duplicates", integer(stream.idempotency.duplicates_refused));
}

Reply stream_summary(const Call& call, const StreamObject& stream) {
  std::vector<std::string> node_keys;
  for (const StreamId id : stream.entries.node_ids()) append_raw_id(node_keys.emplace_back(), id);
  Reply info = array();
  append(info, "length", integer(stream.size()));
  append(info, "radix-tree-keys", integer(node_keys.size()));
  append(info, "radix-tree-nodes", integer(radix_nodes(node_keys, 0)));
  append(info, "last-generated-id", id_reply(stream.last_id));
  if (release_stores(call, Layout::stream_2)) {
    append(info, "max-deleted-entry-id", id_reply(stream.max_deleted_id));
    append(info, "entries-added", integer(stream.entries_added));
    append(info, "recorded-first-entry-id", id_reply(stream.entries.first_id()));
  }
  if (release_stores(call, Layout::stream_4)) describe_idempotency(stream, info);
  return info;
}

Reply consumers_in_full(const Call& call, const ConsumerGroup& group, std::size_t maximum) {
  Reply consumers = array();
  for (const auto& [name, member] : group.consumers) {
    Reply pending = array();
    for (auto id = member.pending.begin(); id != member.pending.end() && pending.items.size() < maximum; ++id) {
      const ConsumerGroup::Delivery& delivery = group.pending().at(*id);
      append(pending, array({id_reply(*id), integer(delivery.at_ms), integer(delivery.count)}));
    }
    Reply info = array();
    append(info, "name", bulk(name));
    append(info, "seen-time", integer(member.seen_at_ms));
    if (release_stores(call, Layout::stream_3)) append(info, "active-time", integer(member.active_at_ms));
    append(info, "pel-count", integer(member.pending.size()));
    append(info, "pending", std::move(pending));
    append(consumers, std::move(info));
  }
  return consumers;
}

Reply groups_in_full(const Call& call, const StreamObject& stream, std::size_t maximum) {
  Reply groups = array();
  for (const auto& [name, group] : stream.groups) {
    Reply pending = array();
    std::size_t released = 0;
    for (const auto& [id, delivery] : group.pending()) {
      released += delivery.consumer ? 0U : 1U;
      if (pending.items.size() == maximum) continue;
      append(pending, array({id_reply(id), bulk(delivery.consumer.value_or("")), integer(delivery.at_ms),
                             integer(delivery.count)}));
    }
    Reply info = array();
    append(info, "name", bulk(name));
    describe_progress(call, stream, group, info);
    append(info, "pel-count", integer(group.pending().size()));
    if (release_stores(call, Layout::stream_5)) append(info, "nacked-count", integer(released));
    append(info, "pending", std::move(pending));
    append(info, "consumers", consumers_in_full(call, group, maximum));
    append(groups, std::move(info));
  }
  return groups;
}

// XINFO STREAM KEY [FULL [COUNT N]]
Reply xinfo_stream(Call& call) {
  const StreamObject& stream = stream_to_describe(call);
  Reply info = stream_summary(call, stream);
  if (call.size() == 3) {
    append(info, "groups", integer(stream.groups.size()));
    for (const bool is_last : {false, true}) {
      const Reply end = entries_reply(stream, {}, greatest_stream_id, 1, is_last);
      append(info, is_last ? "last-entry" : "first-entry", end.items.empty() ? Reply() : end.items[0]);
    }
    return info;
  }

  const bool has_count = call.size() == 6 && call.is(4, "count");
  if (!call.is(3, "full") || (call.size() != 4 && !has_count)) call.refuse_subcommand();
  std::size_t maximum = 10;
  if (has_count && call.integer_at(5) >= 0) maximum = call.count_at(5) == 0 ? SIZE_MAX : call.count_at(5);
  append(info, "entries", entries_reply(stream, {}, greatest_stream_id, maximum));
  append(info, "groups", groups_in_full(call, stream, maximum));
  return info;
}

Reply xinfo_groups(Call& call) {
  const StreamObject& stream = stream_to_describe(call);
  Reply groups = array();
  for (const auto& [name, group] : stream.groups) {
    Reply info = array();
    append(info, "name", bulk(name));
    append(info, "consumers", integer(group.consumers.size()));
    append(info, "pending", integer(group.pending().size()));
    describe_progress(call, stream, group, info);
    append(groups, std::move(info));
  }
  return groups;
}

Reply xinfo_consumers(Call& call) {
  stream_to_describe(call);
  Reply consumers = array();
  for (const auto& [name, member] : group_at(call, 2).consumers) {
    Reply info = array();
    append(info, "name", bulk(name));
    append(info, "pending", integer(member.pending.size()));
    append(info, "idle", age_reply(call, member.seen_at_ms));
    if (release_stores(call, Layout::stream_3))
      append(info, "inactive",
             member.active_at_ms == StreamConsumer::never ? integer(-1) : age_reply(call, member.active_at_ms));
    append(consumers, std::move(info));
  }
  return consumers;
}

Reply pending_summary(const ConsumerGroup& group) {
  if (group.pending().empty()) return array({integer(0), Reply(), Reply(), Reply()});
  Reply owners = array();
  for (const auto& [name, member] : group.consumers) {
    if (!member.pending.empty()) append(owners, array({bulk(name), bulk(std::to_string(member.pending.size()))}));
  }
  const auto& pending = group.pending();
  return array(
      {integer(pending.size()), id_reply(pending.begin()->first), id_reply(pending.rbegin()->first), owners});
}

// XPENDING KEY GROUP [[IDLE MS] START END COUNT [CONSUMER]]
Reply xpending(Call& call) {
  if (call.size() == 3) return pending_summary(group_at(call, 1));
  if (call.size() < 6 || call.size() > 9) refuse_syntax();
  const bool has_idle = call.is(3, "idle");
  const std::int64_t min_idle_ms = has_idle ? call.integer_at(4) : 0;
  const std::size_t first = has_idle ? 5 : 3;
  if (call.size() < first + 3) refuse_syntax();
  const std::int64_t maximum = call.integer_at(first + 2);
  const StreamId start = stream_bound_at(call, first, false);
  const StreamId end = stream_bound_at(call, first + 1, true);

  const auto& pending = group_at(call, 1).pending();
  Reply listed = array();
  for (auto item = pending.lower_bound(start); item != pending.end() && std::ssize(listed.items) < maximum;
       ++item) {
    const auto& [id, delivery] = *item;
    if (id > end) break;
    if (call.size() > first + 3 && delivery.consumer != call[first + 3]) continue;
    const Reply idle = delivery.consumer ? age_reply(call, delivery.at_ms) : integer(-1);
    if (delivery.consumer && idle.integer < min_idle_ms) continue;
    append(listed, array({id_reply(id), bulk(delivery.consumer.value_or("")), idle, integer(delivery.count)}));
  }
  return listed;
}

}  // namespace

std::vector<CommandSpec> stream_info_commands() {
  return {
      {"xinfo|stream", -3, Keys::second, Effect::nothing, xinfo_stream},
      {"xinfo|groups", 3, Keys::second, Effect::nothing, xinfo_groups},
      {"xinfo|consumers", 4, Keys::second, Effect::nothing, xinfo_consumers},
      {"xpending", -3, Keys::first, Effect::nothing, xpending},
  };
}

}  // namespace rdbkit
