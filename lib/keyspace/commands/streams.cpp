// The entries of streams: adding, deleting and reading them.
#include <algorithm>
#include <bit>
#include <deque>

#include "lib/base/digest.hpp"
#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {
namespace {

// The options of XADD and XTRIM.
struct TrimOptions {
  // Takes the option at `index` and moves to its last word. False if there is none.
  bool take(const Call& call, std::size_t& index) {
    if (call.is(index, "limit", 1)) {
      if (call.integer_at(++index) < 0) refuse("The LIMIT argument must be >= 0.");
      limit = call.count_at(index);
      return true;
    }
    if (const std::optional<References> given = references_at(call, index); given && !references) {
      references = given;
      return true;
    }
    const bool is_by_length = call.is(index, "maxlen", 1);
    if (!is_by_length && !call.is(index, "minid", 1)) return false;
    if (trim) refuse("syntax error, MAXLEN and MINID options at the same time are not compatible");
    trim = {.is_approximate = call.is(index + 1, "~", 1)};
    index += trim->is_approximate || call.is(index + 1, "=", 1) ? 2U : 1U;
    if (is_by_length && call.integer_at(index) < 0) refuse("The MAXLEN argument must be >= 0.");
    if (is_by_length) {
      trim->max_entries = call.count_at(index);
    } else {
      trim->min_id = stream_id_at(call, index);
    }
    return true;
  }

  // After the last option.
  void settle(const Call& call) {
    if (limit.value_or(0) > 0 && !trim)
      refuse("syntax error, LIMIT cannot be used without specifying a trimming strategy");
    if (!trim && call.name() == "xtrim") refuse("syntax error, XTRIM must be called with a trimming strategy");
    // A server logs where the trimming ended, and leaves the LIMIT in.
    if (call.store.is_loading()) return;
    if (limit && !(trim && trim->is_approximate))
      refuse("syntax error, LIMIT cannot be used without the special ~ option");
    if (!trim || !trim->is_approximate) return;
    const std::int64_t node_entries = call.store.rules()->settings.stream_node_entries;
    const std::int64_t default_limit =
        node_entries > 0 ? 100 * std::min<std::int64_t>(node_entries, 10'000) : 10'000;
    trim->max_erased = limit.value_or(default_limit);
  }

  // Returns the number of entries erased.
  std::uint64_t apply_to(StreamObject& stream) {
    if (!trim) return 0;
    if (references == References::wait_for_acknowledgement) {
      trim->lets_go = [&](StreamId id) { return !stream.is_wanted_by_a_group(id); };
    } else if (references == References::erase) {
      trim->lets_go = [&](StreamId id) {
        stream.acknowledge_in_all_groups(id);
        return true;
      };
    }
    return stream.entries.trim(*trim);
  }

  std::optional<StreamEntries::Trim> trim;
  std::optional<std::uint64_t> limit;
  std::optional<References> references;
};

std::optional<StreamId> entry_of_request(const StreamObject& stream, std::string_view producer,
                                         std::string_view request) {
  const auto found = stream.producers.find(producer);
  return found == stream.producers.end() ? std::nullopt : found->second.find(request);
}

void add_request(StreamObject& stream, std::string_view producer, std::string_view request, StreamId entry) {
  stream.producers[std::string(producer)].add(request, entry, stream.idempotency.max_requests);
  ++stream.idempotency.requests_added;
}

struct AddQuery {
  explicit AddQuery(const Call& call) {
    std::size_t index = 2;
    while (index < call.size() && take_option(call, index)) ++index;
    if (index < call.size()) read_id(up_to_nul(call[index]));
    if (producer && ms && !call.store.is_loading())
      refuse("syntax error, IDMP/IDMPAUTO can be used only with auto-generated IDs");
    trimming.settle(call);
    if (index + 3 > call.size() || (call.size() - index) % 2 == 0) call.refuse_arity();
    if (ms == 0U && sequence == 0U) refuse("The ID specified in XADD must be greater than 0-0");
    fields = call.elements_from(index + 1);
    if (producer && request.empty()) request = automatic_request(fields);
  }

  bool take_option(const Call& call, std::size_t& index) {
    if (call.is(index, "nomkstream")) {
      makes_stream = false;
    } else if (!producer && (call.is(index, "idmpauto", 1) || call.is(index, "idmp", 2))) {
      const bool names_request = call.is(index, "idmp");
      producer = call[++index];
      if (names_request) request = call[++index];
      if (producer->empty() || (names_request && request.empty())) refuse_syntax();
    } else {
      return trimming.take(call, index);
    }
    return true;
  }

  // 5-1, 5, 5-* or *.
  void read_id(std::string_view text) {
    if (text == "*") return;
    const bool leaves_sequence = text.ends_with("-*") && text.find('-') + 2 == text.size();
    const std::optional<StreamId> id = parse_stream_id(text.substr(0, text.size() - (leaves_sequence ? 2 : 0)));
    if (!id) refuse_stream_id();
    ms = id->ms;
    if (!leaves_sequence) sequence = id->sequence;
  }

  StreamId id_above(StreamId last, UnixMs now) const {
    const std::optional<StreamId> next = id_after(last);
    if (!next) refuse("The stream has exhausted the last possible ID, unable to add more items");
    if (!ms) return std::max(*next, StreamId{static_cast<std::uint64_t>(now), 0});
    const StreamId id{*ms, sequence.value_or(*ms == last.ms ? next->sequence : 0)};
    if (id <= last) refuse("The ID specified in XADD is equal or smaller than the target stream top item");
    return id;
  }

  TrimOptions trimming;
  bool makes_stream = true;
  std::optional<std::string_view> producer;
  std::string request;
  std::optional<std::uint64_t> ms;
  std::optional<std::uint64_t> sequence;
  std::vector<Element> fields;
};

// The entry that the request has made before, if this is to be taken for a duplicate. The ID that was logged shows
// whether the server remembered the request, whatever its window was: it is * only for a duplicate.
std::optional<StreamId> entry_of_duplicate(const Call& call, const AddQuery& query, StreamObject& stream) {
  if (!query.producer) return std::nullopt;
  const std::optional<StreamId> known = entry_of_request(stream, *query.producer, query.request);
  if (query.ms) {
    if (known) stream.producers.find(*query.producer)->second.forget_up_to(query.request);
    return std::nullopt;
  }
  if (!known && !call.store.is_loading()) return std::nullopt;
  ++stream.idempotency.duplicates_refused;
  if (!known) {
    refuse(
        fmt::format("the server took this request for a duplicate, so it remembered more than {}; give its "
                    "setting with --set stream-idmp-maxsize=N",
                    counted(stream.idempotency.max_requests, "request")));
  }
  return known;
}

Reply xadd(Call& call) {
  AddQuery query(call);
  if (!query.makes_stream && call.find<StreamObject>(1) == nullptr) return {};
  auto& stream = call.edit_or_make<StreamObject>(1);
  if (const std::optional<StreamId> known = entry_of_duplicate(call, query, stream)) return id_reply(*known);

  const StreamId id = query.id_above(stream.last_id, call.store.now());
  stream.entries.append(id, query.fields, call.store.rules()->settings);
  stream.last_id = id;
  ++stream.entries_added;
  if (query.producer) add_request(stream, *query.producer, query.request, id);
  query.trimming.apply_to(stream);
  return id_reply(id);
}

Reply xtrim(Call& call) {
  TrimOptions trimming;
  for (std::size_t index = 2; index < call.size(); ++index) {
    if (!trimming.take(call, index)) refuse_syntax();
  }
  trimming.settle(call);
  auto* stream = call.edit<StreamObject>(1);
  return integer(stream == nullptr ? 0 : trimming.apply_to(*stream));
}

Reply xdel(Call& call) {
  auto* stream = call.edit<StreamObject>(1);
  if (stream == nullptr) return integer(0);
  std::size_t erased = 0;
  for (const StreamId id : stream_ids_at(call, 2, call.size())) erased += stream->erase(id) ? 1U : 0U;
  return integer(erased);
}

StreamObject& edit_stream(Call& call) {
  auto* stream = call.edit<StreamObject>(1);
  if (stream == nullptr) refuse("no such key");
  return *stream;
}

Reply xsetid(Call& call) {
  const StreamId id = stream_id_at(call, 2);
  std::optional<std::uint64_t> added;
  StreamId max_deleted;
  for (std::size_t index = 3; index < call.size(); index += 2) {
    if (call.is(index, "entriesadded", 1)) {
      if (call.integer_at(index + 1) < 0) refuse("entries_added must be positive");
      added = call.count_at(index + 1);
    } else if (call.is(index, "maxdeletedid", 1)) {
      max_deleted = stream_id_at(call, index + 1);
      if (id < max_deleted) refuse("The ID specified in XSETID is smaller than the provided max_deleted_entry_id");
    } else {
      refuse_syntax();
    }
  }

  StreamObject& stream = edit_stream(call);
  if (id < stream.max_deleted_id && call.store.rules()->release.has(Layout::stream_3))
    refuse("The ID specified in XSETID is smaller than current max_deleted_entry_id");
  if (id < stream.entries.last_id())
    refuse("The ID specified in XSETID is smaller than the target stream top item");
  if (added && *added < stream.size())
    refuse("The entries_added specified in XSETID is smaller than the target stream length");
  stream.last_id = id;
  stream.entries_added = added.value_or(stream.entries_added);
  if (max_deleted != StreamId()) stream.max_deleted_id = max_deleted;
  return ok();
}

Reply xidmprecord(Call& call) {
  if (call[2].empty() || call[3].empty()) refuse_syntax();
  const StreamId id = stream_id_at(call, 4);
  StreamObject& stream = edit_stream(call);
  if (!stream.entries.contains(id)) refuse("No such message in stream");
  const std::optional<StreamId> known = entry_of_request(stream, call[2], call[3]);
  if (known && *known != id) refuse("IID already exists for this producer with a different stream ID");
  if (!known) add_request(stream, call[2], call[3], id);
  return ok();
}

Reply xcfgset(Call& call) {
  StreamObject& stream = edit_stream(call);
  StreamIdempotency wanted = stream.idempotency;
  for (std::size_t index = 2; index < call.size(); index += 2) {
    if (call.is(index, "idmp-duration", 1)) {
      wanted.window_s = static_cast<std::uint64_t>(
          call.integer_at(index + 1, 1, 86400, "IDMP-DURATION must be between 1 and 86400 seconds"));
    } else if (call.is(index, "idmp-maxsize", 1)) {
      wanted.max_requests = static_cast<std::uint64_t>(
          call.integer_at(index + 1, 1, 10000, "IDMP-MAXSIZE must be between 1 and 10000 entries"));
    } else {
      refuse_syntax();
    }
  }
  if (call.size() == 2) refuse("At least one parameter must be specified");
  if (wanted != stream.idempotency) stream.producers.clear();
  stream.idempotency = wanted;
  return ok();
}

using EntryCallback = std::function<void(StreamId, std::span<const Element>)>;

// So that a huge stream can be read, it is not loaded for that. False if it is missing, or has been loaded anyway.
bool walk_stored_stream(Call& call, const EntryCallback& visit) {
  struct Entries final : ValueVisitor {
    explicit Entries(const EntryCallback& callback) : visit(callback) {}
    void on_stream_entry(StreamId id, std::span<const Element> fields) override { visit(id, fields); }
    const EntryCallback& visit;
  } entries(visit);

  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr || entry->type != Type::stream || entry->stream) return false;
  call.store.open_origin(*entry).second.read_value(entries);
  return true;
}

Reply xlen(Call& call) {
  std::uint64_t length = 0;
  const bool is_stored =
      walk_stored_stream(call, [&](StreamId /*id*/, std::span<const Element> /*fields*/) { ++length; });
  return integer(is_stored ? length : call.size_of<StreamObject>(1));
}

Reply xrange(Call& call) {
  const bool reversed = call.name() == "xrevrange";
  const StreamId start = stream_bound_at(call, reversed ? 3 : 2, false);
  const StreamId end = stream_bound_at(call, reversed ? 2 : 3, true);
  std::size_t limit = SIZE_MAX;
  for (std::size_t index = 4; index < call.size(); index += 2) {
    if (!call.is(index, "count", 1)) refuse_syntax();
    limit = static_cast<std::size_t>(std::max<std::int64_t>(call.integer_at(index + 1), 0));
  }

  std::deque<Reply> found;
  const bool is_stored = walk_stored_stream(call, [&](StreamId id, std::span<const Element> fields) {
    if (id < start || id > end || (!reversed && found.size() == limit)) return;
    found.insert(reversed ? found.begin() : found.end(), entry_reply(id, fields));
    if (found.size() > limit) found.pop_back();
  });
  const StreamObject* live = is_stored ? nullptr : call.find<StreamObject>(1);
  if (limit == 0 && (is_stored || live != nullptr)) return {};
  if (live != nullptr) return entries_reply(*live, start, end, limit, reversed);
  return array({std::make_move_iterator(found.begin()), std::make_move_iterator(found.end())});
}

}  // namespace

std::vector<CommandSpec> stream_commands() {
  return {
      {"xadd", -5, Keys::first, Effect::its_keys, xadd},
      {"xtrim", -4, Keys::first, Effect::its_keys, xtrim},
      {"xdel", -3, Keys::first, Effect::its_keys, xdel},
      {"xsetid", -3, Keys::first, Effect::its_keys, xsetid},
      {"xidmprecord", 5, Keys::first, Effect::its_keys, xidmprecord},
      {"xcfgset", -2, Keys::first, Effect::its_keys, xcfgset},
      {"xlen", 2, Keys::first, Effect::nothing, xlen},
      {"xrange", -4, Keys::first, Effect::nothing, xrange},
      {"xrevrange", -4, Keys::first, Effect::nothing, xrange},
  };
}

}  // namespace rdbkit
