#include "lib/keyspace/commands/stream_words.hpp"

#include <bit>

#include "lib/base/digest.hpp"
#include "lib/keyspace/commands/c_strings.hpp"

namespace rdbkit {

std::optional<StreamId> parse_stream_id(std::string_view text, std::uint64_t missing_sequence) {
  text = up_to_nul(text);
  const std::size_t dash = text.find('-');
  const auto ms = parse_lax_unsigned(text.substr(0, dash));
  const auto sequence =
      dash == std::string_view::npos ? missing_sequence : parse_lax_unsigned(text.substr(dash + 1));
  return ms && sequence ? std::optional(StreamId{*ms, *sequence}) : std::nullopt;
}

void refuse_stream_id() { refuse("Invalid stream ID specified as stream command argument"); }

StreamId stream_id_at(const Call& call, std::size_t index) {
  const std::optional<StreamId> id = parse_stream_id(call[index]);
  if (!id) refuse_stream_id();
  return *id;
}

std::vector<StreamId> stream_ids_at(const Call& call, std::size_t first, std::size_t end) {
  std::vector<StreamId> ids;
  for (std::size_t index = first; index < end; ++index) ids.push_back(stream_id_at(call, index));
  return ids;
}

std::vector<StreamId> take_counted_ids(const Call& call, std::size_t& index) {
  const std::size_t count = call.count_at(index + 1, 1, "Number of IDs must be a positive integer");
  const std::size_t first = index + 2;
  if (count > call.size() - first) refuse("The `numids` parameter must match the number of arguments");
  index += 1 + count;
  return stream_ids_at(call, first, first + count);
}

std::optional<StreamId> id_after(StreamId id) {
  if (id == greatest_stream_id) return std::nullopt;
  return id.sequence == UINT64_MAX ? StreamId{id.ms + 1, 0} : StreamId{id.ms, id.sequence + 1};
}

StreamId stream_bound_at(const Call& call, std::size_t index, bool is_end) {
  const std::string_view text = up_to_nul(call[index]);
  if (text == "-" || text == "+") return text == "-" ? StreamId() : greatest_stream_id;
  const bool is_open = text.starts_with('(');
  const std::optional<StreamId> id = parse_stream_id(text.substr(is_open ? 1 : 0), is_end ? UINT64_MAX : 0);
  if (!id) refuse_stream_id();
  if (!is_open) return *id;
  if (is_end && *id != StreamId())
    return id->sequence == 0 ? StreamId{id->ms - 1, UINT64_MAX} : StreamId{id->ms, id->sequence - 1};
  if (const std::optional<StreamId> next = id_after(*id); next && !is_end) return *next;
  refuse(fmt::format("invalid {} ID for the interval", is_end ? "end" : "start"));
}

std::optional<References> references_at(const Call& call, std::size_t index) {
  if (call.is(index, "keepref")) return References::keep;
  if (call.is(index, "delref")) return References::erase;
  if (call.is(index, "acked")) return References::wait_for_acknowledgement;
  return std::nullopt;
}

int erase_stream_entry(StreamObject& stream, StreamId id, References references) {
  if (references == References::wait_for_acknowledgement && stream.is_wanted_by_a_group(id)) return 2;
  if (references == References::erase) stream.acknowledge_in_all_groups(id);
  return stream.erase(id) ? 1 : -1;
}

const ConsumerGroup* find_group(Call& call, std::size_t key) {
  const auto* stream = call.find<StreamObject>(key);
  if (stream == nullptr) return nullptr;
  const auto group = stream->groups.find(call[key + 1]);
  return group == stream->groups.end() ? nullptr : &group->second;
}

const ConsumerGroup& group_at(Call& call, std::size_t key) {
  if (const ConsumerGroup* group = find_group(call, key)) return *group;
  // The subcommands, whose key is word 2, say it another way.
  if (key == 2)
    throw Refusal{fmt::format("NOGROUP No such consumer group '{}' for key name '{}'", call[3], call[2])};
  throw Refusal{fmt::format("NOGROUP No such key '{}' or consumer group '{}'", call[key], call[key + 1])};
}

ConsumerGroup& edit_group(Call& call, std::size_t key) {
  group_at(call, key);
  return call.edit<StreamObject>(key)->groups.find(call[key + 1])->second;
}

std::int64_t entries_added_up_to(const Call& call, const StreamObject& stream, StreamId id) {
  const auto added = static_cast<std::int64_t>(stream.entries_added);
  if (added == 0) return 0;
  if (id == stream.last_id || (stream.size() == 0 && id < stream.last_id)) return added;
  const bool is_behind_a_gap = id != StreamId() && id < stream.max_deleted_id;
  if (is_behind_a_gap && call.release_has(Feature::tombstones_after_cursor)) return StreamGroup::unknown;
  const StreamId first = stream.entries.first_id();
  const bool has_no_gaps = stream.max_deleted_id == StreamId() || stream.max_deleted_id < first;
  if (id > stream.last_id || id > first || !has_no_gaps) return StreamGroup::unknown;
  return static_cast<std::int64_t>(stream.entries_added - stream.size() + (id == first ? 1 : 0));
}

bool has_gap_from(const Call& call, const StreamObject& stream, StreamId id) {
  const bool is_trimmed_off = stream.max_deleted_id < stream.entries.first_id();
  if (is_trimmed_off && !call.release_has(Feature::tombstones_after_cursor)) return false;
  return stream.size() > 0 && stream.max_deleted_id != StreamId() && id <= stream.max_deleted_id;
}

Reply id_reply(StreamId id) { return {Reply::Kind::string, 0, id_text(id)}; }

Reply entry_reply(StreamId id, std::span<const Element> fields) {
  Reply entry = array({id_reply(id), array()});
  for (const Element field : fields) append(entry.items[1], bulk(field));
  return entry;
}

Reply entries_reply(const StreamObject& stream, StreamId first, StreamId last, std::size_t maximum, bool reversed) {
  Reply entries = array();
  stream.entries.for_each(first, last, reversed, [&](StreamId id, std::span<const Element> fields) {
    if (entries.items.size() < maximum) append(entries, entry_reply(id, fields));
    return entries.items.size() < maximum;
  });
  return entries;
}

std::string automatic_request(std::span<const Element> fields) {
  Digest sum;
  Digest parity;
  for (std::size_t name = 0; name < fields.size(); name += 2) {
    std::string bytes = fields[name].to_string();
    const std::uint64_t name_size = bytes.size();
    bytes.resize(name_size + sizeof name_size);
    store(&bytes[name_size], name_size);
    const Digest digest = lasting_digest(bytes.append(fields[name + 1].bytes()));
    sum = {sum.high + digest.high, sum.low + digest.low};
    parity = {parity.high ^ digest.high, parity.low ^ digest.low};
  }
  std::string request(16, '\0');
  store(request.data(), sum.low ^ std::rotl(parity.high, 1));
  store(&request[8], sum.high ^ std::rotl(parity.low, 1));
  return request;
}

}  // namespace rdbkit
