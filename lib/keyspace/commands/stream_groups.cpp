// The consumer groups of streams, and acknowledging what they were given.
#include <algorithm>

#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {
namespace {

// What follows  XGROUP CREATE|SETID KEY GROUP ID.
struct GroupOptions {
  explicit GroupOptions(const Call& call) {
    for (std::size_t index = 5; index < call.size(); ++index) {
      if (call.name() == "xgroup|create" && call.is(index, "mkstream")) {
        makes_stream = true;
      } else if (call.is(index, "entriesread", 1)) {
        entries_read = call.integer_at(++index);
        if (entries_read < StreamGroup::unknown) refuse("value for ENTRIESREAD must be positive or -1");
      } else {
        call.refuse_subcommand();
      }
    }
  }

  void move_group(const Call& call, const StreamObject& stream, ConsumerGroup& group, StreamId id) const {
    group.last_delivered_id = call.is(4, "$") ? stream.last_id : id;
    group.entries_read = entries_read;
    if (call.release_has(Feature::bounded_entries_read))
      group.entries_read = std::min(entries_read, static_cast<std::int64_t>(stream.entries_added));
  }

  bool makes_stream = false;
  std::int64_t entries_read = StreamGroup::unknown;
};

void require_stream(Call& call) {
  if (call.find<StreamObject>(2) != nullptr) return;
  refuse(
      "The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to use the MKSTREAM "
      "option to create an empty stream automatically.");
}

Reply xgroup_create(Call& call) {
  const GroupOptions options(call);
  if (!options.makes_stream) require_stream(call);
  const bool is_there = find_group(call, 2) != nullptr;
  const StreamId id = call.is(4, "$") ? StreamId() : stream_id_at(call, 4);
  if (is_there) throw Refusal{"BUSYGROUP Consumer Group name already exists"};
  auto& stream = call.edit_or_make<StreamObject>(2);
  options.move_group(call, stream, stream.groups[std::string(call[3])], id);
  return ok();
}

Reply xgroup_setid(Call& call) {
  const GroupOptions options(call);
  require_stream(call);
  ConsumerGroup& group = edit_group(call, 2);
  if (call[4].starts_with('(')) refuse_stream_id();
  const StreamId id = call.is(4, "$") ? StreamId() : stream_bound_at(call, 4, false);
  options.move_group(call, *call.find<StreamObject>(2), group, id);
  return ok();
}

Reply xgroup_destroy(Call& call) {
  require_stream(call);
  return integer(call.edit<StreamObject>(2)->groups.erase(std::string(call[3])));
}

Reply xgroup_createconsumer(Call& call) {
  require_stream(call);
  return integer(
      edit_group(call, 2).consumers.emplace(call[4], ConsumerGroup::Member{call.store.time_of_command()}).second);
}

Reply xgroup_delconsumer(Call& call) {
  require_stream(call);
  ConsumerGroup& group = edit_group(call, 2);
  const std::size_t pending_before = group.pending().size();
  group.erase_consumer(call[4]);
  return integer(pending_before - group.pending().size());
}

Reply xack(Call& call) {
  if (find_group(call, 1) == nullptr) return integer(0);
  ConsumerGroup& group = edit_group(call, 1);
  std::size_t acknowledged = 0;
  for (const StreamId id : stream_ids_at(call, 3, call.size())) acknowledged += group.acknowledge(id) ? 1U : 0U;
  return integer(acknowledged);
}

// XDELEX KEY and XACKDEL KEY GROUP, then [KEEPREF|DELREF|ACKED] IDS N ID...
Reply erase_by_policy(Call& call) {
  const bool acknowledges = call.name() == "xackdel";
  auto* stream = call.edit<StreamObject>(1);
  std::optional<References> references;
  std::vector<StreamId> ids;
  for (std::size_t index = acknowledges ? 3 : 2; index < call.size(); ++index) {
    if (!references && references_at(call, index)) {
      references = references_at(call, index);
    } else if (call.is(index, "ids", 1)) {
      ids = take_counted_ids(call, index);
    } else {
      refuse_syntax();
    }
  }
  if (ids.empty()) refuse_syntax();

  Reply outcomes = array();
  for (const StreamId id : ids) {
    const bool is_chosen =
        acknowledges ? find_group(call, 1) != nullptr && edit_group(call, 1).acknowledge(id) : stream != nullptr;
    const int outcome = is_chosen ? erase_stream_entry(*stream, id, references.value_or(References::keep)) : -1;
    // An entry that was pending counts as deleted, even if it had gone before.
    append(outcomes, integer(is_chosen && acknowledges ? std::abs(outcome) : outcome));
  }
  return outcomes;
}

// XNACK KEY GROUP SILENT|FAIL|FATAL IDS N ID... [RETRYCOUNT N] [FORCE]
Reply xnack(Call& call) {
  ConsumerGroup& group = edit_group(call, 1);
  const bool is_silent = call.is(3, "silent");
  if (!is_silent && !call.is(3, "fail") && !call.is(3, "fatal")) refuse("mode must be SILENT, FAIL, or FATAL");
  std::optional<std::uint64_t> deliveries;
  if (call.is(3, "fatal")) deliveries = INT64_MAX;
  bool forces = false;
  std::vector<StreamId> ids;
  for (std::size_t index = 4; index < call.size(); ++index) {
    if (call.is(index, "ids", 1)) {
      ids = take_counted_ids(call, index);
    } else if (call.is(index, "retrycount", 1)) {
      deliveries = call.count_at(++index);
    } else if (call.is(index, "force")) {
      forces = true;
    } else {
      refuse_syntax();
    }
  }
  if (ids.empty()) refuse_syntax();

  std::size_t released = 0;
  for (const StreamId id : ids) {
    if (!group.pending().contains(id) && !(forces && call.find<StreamObject>(1)->entries.contains(id))) continue;
    ConsumerGroup::Delivery& delivery = group.release(id);
    if (is_silent && delivery.count > 0) --delivery.count;
    delivery.count = deliveries.value_or(delivery.count);
    ++released;
  }
  return integer(released);
}

}  // namespace

std::vector<CommandSpec> stream_group_commands() {
  return {
      {"xgroup|create", -5, Keys::second, Effect::its_keys, xgroup_create},
      {"xgroup|setid", -5, Keys::second, Effect::its_keys, xgroup_setid},
      {"xgroup|destroy", 4, Keys::second, Effect::its_keys, xgroup_destroy},
      {"xgroup|createconsumer", 5, Keys::second, Effect::its_keys, xgroup_createconsumer},
      {"xgroup|delconsumer", 5, Keys::second, Effect::its_keys, xgroup_delconsumer},
      {"xack", -4, Keys::first, Effect::its_keys, xack},
      {"xdelex", -5, Keys::first, Effect::its_keys, erase_by_policy},
      {"xackdel", -6, Keys::first, Effect::its_keys, erase_by_policy},
      {"xnack", -7, Keys::first, Effect::its_keys, xnack},
  };
}

}  // namespace rdbkit
