#include "formats/resp/piecewise_restore.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/snapshot/encode/stream_encoder.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

void ValueShell::on_array_slot(std::uint64_t index, Element /*value*/) {
  if (length_++ == 0) next().on_array_slot(index, Element());
}

void ValueShell::on_stream_entry(StreamId id, std::span<const Element> /*fields*/) {
  if (length_++ == 0) first_id_ = id;
}

void ValueShell::on_stream_info(const StreamInfo& info) {
  last_id_ = info.last_id;
  next().on_stream_info({.entries_added = info.entries_added.value_or(length_)});
}

// Left to itself, the server would see an empty stream, and take the group to have read nothing.
void ValueShell::on_stream_group(const StreamGroup& group) {
  StreamGroup counted = group;
  if (!group.entries_read) counted.entries_read = estimated_entries_read(group, length_, first_id_, last_id_);
  next().on_stream_group(counted);
}

void ElementCommands::add_losses_to(LostParts& losses) const {
  if (unordered_entries_ == 0) return;
  losses.push_back({LossKind::stream_entries, counted(unordered_entries_, "entry") + " whose ID does not ascend"});
}

void ElementCommands::on_array_slot(std::uint64_t index, Element value) {
  if (limit_.takes(value))
    write_resp_command(out_, {"ARSET"sv, key_, std::string_view(std::to_string(index)), value});
}

void ElementCommands::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (id <= last_id_) {
    ++unordered_entries_;
    return;
  }
  if (!std::all_of(fields.begin(), fields.end(), [&](Element field) { return limit_.takes(field); })) return;
  ++length_;
  last_id_ = id;
  write_resp_command(out_, {"XADD"sv, key_, std::string_view(id_text(id))}, fields.size());
  for (const Element field : fields) write_resp_argument(out_, field);
}

// XSETID refuses counters that disagree with the entries, though a loader may take them.
void ElementCommands::on_stream_info(const StreamInfo& info) {
  const StreamId last_id = std::max(info.last_id, last_id_);
  write_resp_command(out_, {"XSETID"sv, key_, std::string_view(id_text(last_id))}, has_counters_ ? 4 : 0);
  if (!has_counters_) return;
  write_resp_argument(out_, "ENTRIESADDED"sv);
  write_resp_argument(out_, Element(static_cast<std::int64_t>(
                                std::clamp<std::uint64_t>(info.entries_added.value_or(0), length_, INT64_MAX))));
  write_resp_argument(out_, "MAXDELETEDID"sv);
  write_resp_argument(out_, std::string_view(id_text(std::min(info.max_deleted_id.value_or(StreamId()), last_id))));
}

// The shell for an older release has no counter. If it reaches a newer server, this makes that work out the lag anew.
void ElementCommands::on_stream_group(const StreamGroup& group) {
  if (has_counters_) return;
  write_resp_command(out_, {"XGROUP"sv, "SETID"sv, key_, std::string_view(group.name),
                            std::string_view(id_text(group.last_delivered_id))});
}

}  // namespace rdbkit
