// The ValueChecker's rules for streams.
#include "analysis/validate/value_checker.hpp"
#include "base/display.hpp"

namespace rdbkit {
namespace {

// Names must be distinct within a scope. The consumers of group n have the scope first_group_scope + n.
constexpr std::uint64_t groups_scope = 1;
constexpr std::uint64_t producers_scope = 2;
constexpr std::uint64_t first_group_scope = 3;

}  // namespace

Severity ValueChecker::counter_severity() const {
  return judge_.release.has(Feature::checks_stream_counters) ? Severity::error : Severity::warning;
}

void ValueChecker::check_distinct_name(std::string_view name, std::uint64_t scope, const char* noun) {
  if (repeats_.add(digest_of(name, scope), decoder_->element_offset())) {
    report(Severity::error, ErrorCode::bad_stream, "the {} {} appears twice", noun, in_quotes(name));
  }
}

void ValueChecker::check_node_order(StreamId base, std::uint64_t offset) {
  if (const std::optional<StreamId> before = std::max(stream_.base, stream_.last); base <= before) {
    report_at(offset, Severity::error, ErrorCode::stream_order,
              fmt::format("the node that starts at ID {} follows the ID {}", id_text(base),
                          id_text(before.value_or(base))));
  }
}

void ValueChecker::on_stream_node(StreamId base, std::uint64_t live_entries) {
  if (postpones_ && !stream_.base) postponed_.first_node = {base, decoder_->element_offset()};
  check_node_order(base, decoder_->element_offset());
  if (live_entries == 0) {
    report(counter_severity(), ErrorCode::stream_counters, "a node has no live entry, which Redis 8.8 refuses");
  }
  stream_.base = base;
}

void ValueChecker::on_stream_entry(StreamId id, std::span<const Element> /*fields*/) {
  if (id <= stream_.last || id < stream_.base) [[unlikely]] {
    report(Severity::error, ErrorCode::stream_order,
           "the entry {} follows the ID {}, so range queries would miss it", id_text(id),
           id_text(std::max(stream_.base, stream_.last).value_or(id)));
  }
  if (elements_++ == 0) stream_.first = id;
  stream_.last = id;
}

void ValueChecker::on_stream_info(const StreamInfo& info) {
  if (stream_.stated_length != elements_) {
    // Development builds before Redis 5.0 miscounted, and their files are still about.
    const bool excused = decoder_->layout() == Layout::stream_1 && stream_.base;
    report(excused ? counter_severity() : Severity::error, ErrorCode::stream_counters,
           "the stream says it has {} entries, but has {}", stream_.stated_length, elements_);
  }
  if (info.last_id < stream_.last) {
    report(Severity::error, ErrorCode::stream_order, "the stream's last ID is given as {}, but it has the entry {}",
           id_text(info.last_id), id_text(stream_.last.value_or(StreamId())));
  }
  if (info.first_id && stream_.first && *info.first_id != *stream_.first) {
    report(Severity::warning, ErrorCode::stream_order, "the stream's first ID is given as {}, but it is {}",
           id_text(*info.first_id), id_text(*stream_.first));
  }
  if (info.max_deleted_id && *info.max_deleted_id > info.last_id) {
    report(Severity::warning, ErrorCode::stream_order, "the greatest deleted ID, {}, is past the last ID, {}",
           id_text(*info.max_deleted_id), id_text(info.last_id));
  }
  if (info.entries_added && (*info.entries_added < elements_ || *info.entries_added > INT64_MAX)) {
    report(counter_severity(), ErrorCode::stream_counters,
           "the stream has {} entries but says that {} were ever added, which Redis 8.8 refuses", elements_,
           *info.entries_added);
  }
  stream_.entries_added = info.entries_added;
}

void ValueChecker::on_stream_group(const StreamGroup& group) {
  check_distinct_name(group.name, groups_scope, "group");
  for (const StreamConsumer& consumer : group.consumers) {
    check_distinct_name(consumer.name, first_group_scope + stream_.groups, "consumer");
  }
  ++stream_.groups;
  const std::int64_t read = group.entries_read.value_or(StreamGroup::unknown);
  if (read != StreamGroup::unknown && static_cast<std::uint64_t>(read) > stream_.entries_added) {
    report(counter_severity(), ErrorCode::stream_counters,
           "group {} has read {} entries of the {} ever added, which Redis 8.8 refuses", in_quotes(group.name),
           read, stream_.entries_added.value_or(0));
  }
}

void ValueChecker::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  traits_.note_pending(entry);
  if (!entry.consumer && !entry.release_order) {
    report(Severity::error, ErrorCode::bad_stream, "in group {}, the pending entry {} has no owner",
           in_quotes(group.name), id_text(entry.id));
  }
}

void ValueChecker::on_stream_producer(std::string_view name) {
  traits_.note_producer();
  check_distinct_name(name, producers_scope, "producer");
}

void ValueChecker::on_stream_idempotency(const StreamIdempotency& idempotency) {
  traits_.note_idempotency(idempotency);
  if (!is_in_range(idempotency)) {
    report(counter_severity(), ErrorCode::stream_counters,
           "the idempotency window of {} s or its cap of {} is out of range, which Redis 8.8 refuses",
           idempotency.window_s, idempotency.max_requests);
  }
}

}  // namespace rdbkit
