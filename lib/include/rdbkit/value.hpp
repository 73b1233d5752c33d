// The contents of a key, as a series of calls. Memory use therefore does not depend on the size of a value.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <rdbkit/element.hpp>

namespace rdbkit {

// Milliseconds since 1970-01-01 UTC.
using UnixMs = std::int64_t;

struct StreamId {
  std::uint64_t ms = 0;
  std::uint64_t sequence = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): the check misreads the generated comparison with 0.
  friend auto operator<=>(const StreamId&, const StreamId&) = default;
};

// The optional members are bookkeeping that RDB 9 does not store.
struct StreamInfo {
  StreamId last_id;
  std::optional<StreamId> first_id;
  std::optional<StreamId> max_deleted_id;
  std::optional<std::uint64_t> entries_added;
};

struct StreamConsumer {
  static constexpr UnixMs never = -1;

  std::string name;
  UnixMs seen_at_ms = 0;
  std::optional<UnixMs> active_at_ms;  // Stored from RDB 11 on. May be `never`.
};

struct StreamGroup {
  static constexpr std::int64_t unknown = -1;

  std::string name;
  StreamId last_delivered_id;
  std::optional<std::int64_t> entries_read;  // Stored from RDB 10 on. May be `unknown`.
  std::vector<StreamConsumer> consumers;
};

// An entry that was delivered to a group and not yet acknowledged. The entry itself may be deleted.
struct PendingEntry {
  StreamId id;
  UnixMs delivered_at_ms = 0;
  std::uint64_t deliveries = 0;
  std::optional<std::size_t> consumer;         // Its owner, as an index into StreamGroup::consumers.
  std::optional<std::uint64_t> release_order;  // If XNACK released it: its place in the redelivery queue.
};

// The settings and counters of a stream's idempotent XADD (Redis 8.6).
struct StreamIdempotency {
  std::uint64_t window_s = 100;
  std::uint64_t max_requests = 100;  // For each producer.
  std::uint64_t requests_added = 0;
  std::uint64_t duplicates_refused = 0;

  friend bool operator==(const StreamIdempotency&, const StreamIdempotency&) = default;
};

// One of the tagged items that a module saves.
struct ModuleItem {
  enum class Kind { signed_integer = 1, unsigned_integer, float32, float64, string };

  Kind kind = Kind::string;
  std::uint64_t bits = 0;  // An integer in two's complement, or the IEEE 754 bits of a float.
  std::string_view text;
};

// Override the calls that you need. Every view that a call receives is valid only during that call.
class ValueVisitor {
 public:
  virtual ~ValueVisitor() = default;

  virtual void on_string(Element /*value*/) {}
  virtual void on_list_item(Element /*item*/) {}
  virtual void on_set_member(Element /*member*/) {}
  virtual void on_zset_member(Element /*member*/, double /*score*/) {}
  virtual void on_hash_field(Element /*field*/, Element /*value*/, std::optional<UnixMs> /*expires_at_ms*/) {}

  // An array: the position of its last insert, if it has one, then the slots that are filled.
  virtual void on_array_insert_position(std::uint64_t /*index*/) {}
  virtual void on_array_slot(std::uint64_t /*index*/, Element /*value*/) {}

  // A stream:  entry*  info  (group  pending*  group_end)*  [(producer  request*)*  idempotency]
  // `fields` is name, value, name, value ... Pending entries come in the order of their IDs.
  virtual void on_stream_entry(StreamId /*id*/, std::span<const Element> /*fields*/) {}
  virtual void on_stream_info(const StreamInfo& /*info*/) {}
  virtual void on_stream_group(const StreamGroup& /*group*/) {}
  virtual void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& /*entry*/) {}
  virtual void on_stream_group_end(const StreamGroup& /*group*/) {}
  virtual void on_stream_producer(std::string_view /*name*/) {}
  virtual void on_stream_request(std::string_view /*request_id*/, StreamId /*entry*/) {}
  virtual void on_stream_idempotency(const StreamIdempotency& /*idempotency*/) {}

  // A module value, or a module's aux record.
  virtual void on_module_item(const ModuleItem& /*item*/) {}

  // Comes just before a member of a set or a sorted set that expires.
  virtual void on_member_expiry(UnixMs /*expires_at_ms*/) {}
};

}  // namespace rdbkit
