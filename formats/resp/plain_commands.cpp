#include "formats/resp/plain_commands.hpp"

#include <algorithm>

#include "formats/resp/piecewise_restore.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {

using namespace std::string_view_literals;

namespace {

struct PendingIds final : ValueVisitor {
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) override {
    if (entry.consumer) ids.push_back(entry.id);
  }
  std::vector<StreamId> ids;
};

// XCLAIM makes an entry pending only if it exists. So one that has been deleted is added as a stand-in, which is
// deleted again at the end.
class StreamCommands final : public ValueVisitor {
 public:
  StreamCommands(Output& out, std::string_view key, const Release& release, ArgumentLimit& limit,
                 std::vector<StreamId> pending)
      : out_(out), key_(key), release_(release), entries_(out, key, release, limit), pending_(std::move(pending)) {
    std::sort(pending_.begin(), pending_.end(), std::greater());
    pending_.erase(std::unique(pending_.begin(), pending_.end()), pending_.end());
  }

  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    add_stand_ins_up_to(id);
    entries_.on_stream_entry(id, fields);
    ++length_;
  }

  void on_stream_info(const StreamInfo& info) override {
    add_stand_ins_up_to({UINT64_MAX, UINT64_MAX});
    if (length_ == 0 && !has_stand_ins_in_front_)
      write_resp_command(out_, {"XADD"sv, key_, "MAXLEN"sv, "0"sv, "0-1"sv, ""sv, ""sv});
    entries_.on_stream_info(info);
  }

  void on_stream_group(const StreamGroup& group) override {
    const std::string_view name = group.name;
    const bool has_counter = group.entries_read && release_.has(Layout::stream_2);
    write_resp_command(out_,
                       {"XGROUP"sv, "CREATE"sv, key_, name, std::string_view(id_text(group.last_delivered_id))},
                       has_counter ? 2 : 0);
    if (has_counter) {
      write_resp_argument(out_, "ENTRIESREAD"sv);
      write_resp_argument(out_, Element(std::max(*group.entries_read, StreamGroup::unknown)));
    }
    consumers_ += group.consumers.size();
    if (!release_.has(Feature::creates_consumers)) return;
    for (const StreamConsumer& consumer : group.consumers)
      write_resp_command(out_, {"XGROUP"sv, "CREATECONSUMER"sv, key_, name, std::string_view(consumer.name)});
  }

  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override {
    traits_.note_pending(entry);
    if (!entry.consumer) return;
    const auto deliveries = static_cast<std::int64_t>(std::min<std::uint64_t>(entry.deliveries, INT64_MAX));
    write_resp_command(out_, {"XCLAIM"sv, key_, std::string_view(group.name),
                              std::string_view(group.consumers.at(*entry.consumer).name), "0"sv,
                              std::string_view(id_text(entry.id)), "TIME"sv, Element(entry.delivered_at_ms),
                              "RETRYCOUNT"sv, Element(deliveries), "JUSTID"sv, "FORCE"sv});
  }

  void on_stream_producer(std::string_view /*name*/) override { traits_.note_producer(); }
  void on_stream_idempotency(const StreamIdempotency& idempotency) override {
    traits_.note_idempotency(idempotency);
  }

  LostParts finish(const Record& key) {
    for (const StreamId id : later_stand_ins_)
      write_resp_command(out_, {"XDEL"sv, key_, std::string_view(id_text(id))});
    // Unlike XDEL, this leaves the greatest deleted ID as it is.
    if (has_stand_ins_in_front_)
      write_resp_command(out_, {"XTRIM"sv, key_, "MAXLEN"sv, Element(entries_.length() - stand_ins_)});

    // These commands set what Redis 7.0 holds, and no more.
    LostParts losses = partial_losses(key, traits_, reference_release());
    if (consumers_ > 0) {
      losses.push_back(
          {LossKind::stream_state,
           fmt::format("the time at which {} last seen{}",
                       counted(consumers_, "consumer") + (consumers_ == 1 ? " was" : " were"),
                       release_.has(Feature::creates_consumers) ? "" : ", and any that has nothing pending")});
    }
    entries_.add_losses_to(losses);
    return losses;
  }

 private:
  void add_stand_ins_up_to(StreamId next) {
    for (; !pending_.empty() && pending_.back() <= next; pending_.pop_back()) {
      if (pending_.back() == next || pending_.back() == StreamId()) continue;
      entries_.on_stream_entry(pending_.back(), std::array<Element, 2>{""sv, ""sv});
      ++stand_ins_;
      has_stand_ins_in_front_ |= length_ == 0;
      if (length_ > 0) later_stand_ins_.push_back(pending_.back());
    }
  }

  Output& out_;
  std::string_view key_;
  const Release& release_;
  ElementCommands entries_;
  std::vector<StreamId> pending_;  // That have not been passed yet, the greatest first.
  std::vector<StreamId> later_stand_ins_;
  bool has_stand_ins_in_front_ = false;
  std::int64_t stand_ins_ = 0;
  std::uint64_t length_ = 0;
  std::uint64_t consumers_ = 0;
  ValueTraits traits_;
};

class ArrayCommands final : public ForwardingVisitor {
 public:
  void on_array_insert_position(std::uint64_t index) override { next_index = index + 1; }
  std::optional<std::uint64_t> next_index;
};

}  // namespace

LostParts write_stream_commands(Output& out, const Record& key, RecordReader& reader, const ValueSource& value,
                                const Release& release, ArgumentLimit& limit) {
  PendingIds pending;
  reader.preview_value(pending);
  StreamCommands commands(out, key.name, release, limit, std::move(pending.ids));
  value.walk(commands);
  return commands.finish(key);
}

LostParts write_array_commands(Output& out, const Record& key, const ValueSource& value, const Release& release,
                               ArgumentLimit& limit) {
  ElementCommands slots(out, key.name, release, limit);
  ArrayCommands commands;
  commands.forward_to(slots);
  value.walk(commands);
  if (commands.next_index)
    write_resp_command(out, {"ARSEEK"sv, key.name, std::string_view(std::to_string(*commands.next_index))});
  return partial_losses(key, {}, reference_release());
}

}  // namespace rdbkit
