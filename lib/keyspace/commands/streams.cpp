// Streams are only read. Each command walks the stored value, and keeps no more than its answer.
#include <deque>

#include "base/display.hpp"
#include "keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

using EntryCallback = std::function<void(StreamId, std::span<const Element>)>;

// False if there is no such key.
bool for_each_entry(Call& call, const EntryCallback& visit) {
  struct Entries final : ValueVisitor {
    explicit Entries(const EntryCallback& callback) : visit(callback) {}
    void on_stream_entry(StreamId id, std::span<const Element> fields) override { visit(id, fields); }
    const EntryCallback& visit;
  } entries(visit);

  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr) return false;
  if (entry->type != Type::stream) refuse_type();
  call.store.open_origin(*entry).second.read_value(entries);
  return true;
}

// A server reads it with strtoull().
std::optional<std::uint64_t> id_part(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return parse_integer<std::uint64_t>(text.substr(text.starts_with('+') ? 1 : 0));
}

// 5-1, or 5 for all of that millisecond, or - and + for the ends. A ( in front leaves the ID itself out.
StreamId bound_at(const Call& call, std::size_t index, bool is_end) {
  constexpr StreamId last{UINT64_MAX, UINT64_MAX};
  std::string_view text = call[index];
  if (text == "-" || text == "+") return text == "-" ? StreamId() : last;
  const bool is_open = text.starts_with('(');
  text.remove_prefix(is_open ? 1 : 0);
  const std::size_t dash = text.find('-');
  const auto ms = id_part(text.substr(0, dash));
  const auto sequence = dash == std::string_view::npos ? (is_end ? UINT64_MAX : 0) : id_part(text.substr(dash + 1));
  if (!ms || !sequence) refuse("Invalid stream ID specified as stream command argument");
  StreamId id{*ms, *sequence};
  if (!is_open) return id;
  if (id == (is_end ? StreamId() : last))
    refuse(fmt::format("invalid {} ID for the interval", is_end ? "end" : "start"));
  if (is_end && id.sequence-- == 0) --id.ms;
  if (!is_end && ++id.sequence == 0) ++id.ms;
  return id;
}

Reply xlen(Call& call) {
  std::uint64_t length = 0;
  for_each_entry(call, [&](StreamId /*id*/, std::span<const Element> /*fields*/) { ++length; });
  return integer(length);
}

Reply xrange(Call& call) {
  const bool reversed = call.name() == "xrevrange";
  const StreamId start = bound_at(call, reversed ? 3 : 2, false);
  const StreamId end = bound_at(call, reversed ? 2 : 3, true);
  std::size_t limit = SIZE_MAX;
  for (std::size_t index = 4; index < call.size(); index += 2) {
    if (!call.is(index, "count", 1)) refuse_syntax();
    limit = static_cast<std::size_t>(std::max<std::int64_t>(call.integer_at(index + 1), 0));
  }
  std::deque<Reply> found;
  const bool exists = for_each_entry(call, [&](StreamId id, std::span<const Element> fields) {
    if (id < start || id > end || (!reversed && found.size() == limit)) return;
    Reply entry = array({bulk(std::string_view(id_text(id))), array()});
    for (const Element field : fields) entry.items[1].items.push_back(bulk(field));
    found.insert(reversed ? found.begin() : found.end(), std::move(entry));
    if (found.size() > limit) found.pop_back();
  });
  if (exists && limit == 0) return {};
  return array({std::make_move_iterator(found.begin()), std::make_move_iterator(found.end())});
}

}  // namespace

CommandTable stream_commands() {
  static constexpr auto table =
      std::to_array<CommandSpec>({{"xlen", 2, 1, xlen}, {"xrange", -4, 1, xrange}, {"xrevrange", -4, 1, xrange}});
  return table;
}

}  // namespace rdbkit
