// What the commands on streams have in common: how they name entries and groups, and how they answer.
#pragma once

#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {

// 5-1, or 5 with this sequence number.
std::optional<StreamId> parse_stream_id(std::string_view text, std::uint64_t missing_sequence = 0);
[[noreturn]] void refuse_stream_id();
StreamId stream_id_at(const Call& call, std::size_t index);
// The words from `first` up to `end`.
std::vector<StreamId> stream_ids_at(const Call& call, std::size_t first, std::size_t end);
// IDS N ID..., with `index` moved from the first of those words to the last.
std::vector<StreamId> take_counted_ids(const Call& call, std::size_t& index);
// An ID, or 5 for all of that millisecond, or - and + for the ends. A ( in front leaves the ID itself out.
StreamId stream_bound_at(const Call& call, std::size_t index, bool is_end);
// Nothing after the greatest.
std::optional<StreamId> id_after(StreamId id);

// What becomes of an entry that is to be deleted while groups refer to it.
enum class References { keep, erase, wait_for_acknowledgement };
// KEEPREF, DELREF or ACKED.
std::optional<References> references_at(const Call& call, std::size_t index);
// Gives the answer of XDELEX: 1 if it was deleted, 2 if it has to stay, and -1 if there is none.
int erase_stream_entry(StreamObject& stream, StreamId id, References references);

// The group named by the word after the key. Null if either is missing.
const ConsumerGroup* find_group(Call& call, std::size_t key);
// These refuse then.
const ConsumerGroup& group_at(Call& call, std::size_t key);
ConsumerGroup& edit_group(Call& call, std::size_t key);

// How many entries were added up to this ID, if the counters can tell. Otherwise StreamGroup::unknown.
std::int64_t entries_added_up_to(const Call& call, const StreamObject& stream, StreamId id);
// Whether an entry with this ID or a later one may have been deleted.
bool has_gap_from(const Call& call, const StreamObject& stream, StreamId id);

Reply id_reply(StreamId id);
Reply entry_reply(StreamId id, std::span<const Element> fields);
// Up to `maximum` entries, from `first` to `last`.
Reply entries_reply(const StreamObject& stream, StreamId first, StreamId last, std::size_t maximum,
                    bool reversed = false);

// What IDMPAUTO takes for the request. The order of the fields does not count.
std::string automatic_request(std::span<const Element> fields);

}  // namespace rdbkit
