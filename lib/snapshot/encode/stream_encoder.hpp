#pragma once

#include "lib/encoding/stream_node_encoder.hpp"
#include "lib/io/sorter.hpp"
#include "lib/snapshot/encode/counted_list.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

// What a loader takes a group to have read, where the file does not say.
std::int64_t estimated_entries_read(const StreamGroup& group, std::uint64_t length, StreamId first_id,
                                    StreamId last_id);

// Encodes a stream in a release's own layout, which stream_decoder.cpp describes. Bookkeeping that the source lacks
// gets the values that a loader would give it. What the release cannot hold is left out, and shows in traits().
class StreamEncoder final : public ValueVisitor {
 public:
  // The settings and the string writer must outlive the encoder.
  StreamEncoder(const Release& release, const Settings& settings, StringWriter& strings);

  void clear();
  const ValueTraits& traits() const { return traits_; }
  void write(Output& out);

  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override;
  void on_stream_group_end(const StreamGroup& group) override;
  void on_stream_producer(std::string_view name) override;
  void on_stream_request(std::string_view request_id, StreamId entry) override;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override;

 private:
  void close_node();
  std::int64_t entries_read_of(const StreamGroup& group) const;
  void write_claims(Output& out, std::uint64_t count);

  const Release& release_;
  const Settings& settings_;
  StringWriter& strings_;
  ValueTraits traits_;

  StreamNodeEncoder node_;
  CountedList nodes_;
  std::uint64_t length_ = 0;
  StreamId first_id_;
  StreamId last_id_;
  StreamId max_deleted_id_;
  std::uint64_t entries_added_ = 0;

  CountedList groups_;
  CountedList pending_;
  Sorter claims_{4 * mib};                   // The pending IDs by owner, and then the released ones.
  std::vector<std::uint64_t> claim_counts_;  // For each consumer, and last for the released ones.

  CountedList producers_;
  CountedList requests_;
  StreamIdempotency idempotency_;
};

}  // namespace rdbkit
