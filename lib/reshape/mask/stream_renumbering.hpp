// New IDs for a stream, in the same order. An application may choose its IDs, and then often takes a customer's number.
#pragma once

#include "lib/io/sorter.hpp"
#include "lib/reshape/mask/private_values.hpp"

namespace rdbkit {

class StreamRenumbering final : private ValueVisitor {
 public:
  // With `only`, a stream keeps its IDs unless one of them has such a value.
  explicit StreamRenumbering(const PrivateValues* only) : only_(only) {}

  // It previews the stream.
  void start(RecordReader& reader);
  // For any ID that the stream has. They are a millisecond apart, from the start of 2020. 0-0 stays.
  StreamId new_id(StreamId id);

 private:
  void on_stream_entry(StreamId id, std::span<const Element> /*fields*/) override { add(id); }
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override { add(group.last_delivered_id); }
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) override { add(entry.id); }
  void on_stream_request(std::string_view /*request_id*/, StreamId entry) override { add(entry); }

  void add(StreamId id);
  StreamId id_at(std::uint64_t rank) const;

  const PrivateValues* only_;
  bool is_needed_ = false;
  Sorter sorter_{2 * mib};
  Spool ids_;  // In order, each once.
  std::uint64_t count_ = 0;
  std::uint64_t next_rank_ = 0;
};

}  // namespace rdbkit
