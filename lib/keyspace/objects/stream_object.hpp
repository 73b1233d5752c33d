// A stream as a server holds it, with its consumer groups.
#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>

#include <rdbkit/object.hpp>

#include "lib/keyspace/objects/stream_entries.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

class ConsumerGroup {
 public:
  struct Member {
    UnixMs seen_at_ms = 0;
    UnixMs active_at_ms = StreamConsumer::never;
    std::set<StreamId> pending;
  };

  struct Delivery {
    UnixMs at_ms = 0;
    std::uint64_t count = 0;
    std::optional<std::string> consumer;  // None once XNACK has released it.
    std::uint64_t release_order = 0;
  };

  const std::map<StreamId, Delivery>& pending() const { return pending_; }
  // Both make the entry pending if it is not. The consumer must be there.
  Delivery& assign(StreamId id, std::string_view consumer);
  Delivery& release(StreamId id);
  // False if it was not pending.
  bool acknowledge(StreamId id);
  // Its pending entries go with it.
  void erase_consumer(std::string_view name);

  StreamId last_delivered_id;
  std::int64_t entries_read = StreamGroup::unknown;
  std::map<std::string, Member, std::less<>> consumers;

 private:
  friend class ValueImage;

  Delivery& without_consumer(StreamId id);

  std::map<StreamId, Delivery> pending_;
  std::uint64_t releases_ = 0;
};

// The latest requests of one producer of idempotent XADDs.
class StreamProducer {
 public:
  std::optional<StreamId> find(std::string_view request) const;
  // Past `maximum`, the oldest is forgotten.
  void add(std::string_view request, StreamId entry, std::uint64_t maximum);
  // This request, which must be known, and all that came before it.
  void forget_up_to(std::string_view request);
  const std::deque<std::string>& requests() const { return oldest_first_; }
  // The sum of the requests' sizes.
  std::uint64_t text_bytes() const { return text_bytes_; }

 private:
  void forget_oldest();

  std::uint64_t text_bytes_ = 0;
  std::deque<std::string> oldest_first_;
  std::map<std::string, StreamId, std::less<>> entries_;
};

struct StreamObject {
  explicit StreamObject(const EncodingRules& rules);
  // Reads the value of the reader's current key, which must be of a snapshot or a payload.
  static StreamObject load(RecordReader& reader, const EncodingRules& rules);

  std::uint64_t size() const { return entries.size(); }
  void walk(ValueVisitor& visitor) const;

  // As XDEL does it.
  bool erase(StreamId id);
  // Whether some group has the entry pending, or has yet to read it.
  bool is_wanted_by_a_group(StreamId id) const;
  void acknowledge_in_all_groups(StreamId id);

  StreamEntries entries;
  StreamId last_id;
  StreamId max_deleted_id;
  std::uint64_t entries_added = 0;
  std::map<std::string, ConsumerGroup, std::less<>> groups;
  std::map<std::string, StreamProducer, std::less<>> producers;
  StreamIdempotency idempotency;

  // For weight_of(), which counts the groups and producers only now and then.
  struct BookkeepingWeight {
    std::uint64_t bytes = 0;
    std::uint64_t uses_left = 0;
  };
  BookkeepingWeight bookkeeping_weight;
};

}  // namespace rdbkit
