// What a release cannot hold. The writers and `validate --target` both go by this.
#pragma once

#include <bitset>
#include <vector>

#include <rdbkit/loss.hpp>
#include <rdbkit/record.hpp>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// A record, or a part of one, that an output has no place for.
struct LostPart {
  LossKind kind;
  std::string what;  // "the expiry of 2 fields"
};
using LostParts = std::vector<LostPart>;

// The features of a value that not every release has.
struct ValueTraits {
  std::uint64_t expiring_fields = 0;
  std::uint64_t fields_expiring_past_48_bits = 0;
  std::uint64_t expiring_members = 0;
  std::uint64_t unowned_pending = 0;
  bool members_expire_past_48_bits = false;
  bool has_idempotency = false;
  bool has_active_times = false;  // Bookkeeping, whose loss is none.

  void note_field(std::optional<UnixMs> expiry) {
    if (!expiry) return;
    ++expiring_fields;
    if (*expiry > latest_field_expiry) ++fields_expiring_past_48_bits;
  }
  void note_member(UnixMs expiry) {
    ++expiring_members;
    members_expire_past_48_bits |= expiry > latest_field_expiry;
  }
  void note_group(const StreamGroup& group) {
    for (const StreamConsumer& consumer : group.consumers) {
      has_active_times |= consumer.active_at_ms.value_or(StreamConsumer::never) != StreamConsumer::never;
    }
  }
  void note_pending(const PendingEntry& entry) { unowned_pending += entry.consumer ? 0U : 1U; }
  void note_producer() { has_idempotency = true; }
  void note_idempotency(const StreamIdempotency& idempotency) {
    has_idempotency |= idempotency != StreamIdempotency();
  }
};

std::uint64_t field_expiries_lost(const ValueTraits& traits, const Release& release);
bool holds_member_expiries(Type type, const ValueTraits& traits, const Release& release);
// Whether a key has more than an expiry and hints beside its value.
inline bool has_attachments(const Record& key) {
  return !key.metadata.empty() || key.no_evict || key.memcached_flags;
}
// Whether the release has any expiries for the fields or members of this type.
bool has_element_expiries(Type type, const Release& release);
// A global without which the library fails on `release`, unless it has failed for that on its `writer` too.
std::optional<std::string_view> global_lost_by_library(std::string_view source, const Release& release,
                                                       const Release* writer);

// Whether the record is module data in a version that the release does not load. See ModuleAdapter.
inline bool refuses_module_version(const Release& release, const Record& record) {
  return !record.module.empty() && !loads_module_version(release, record.module, record.module_version);
}

// The kind of loss that it is to leave out a whole record. Of keys, only the types that some output lacks have one.
LossKind loss_kind_of(const Record& record);
// The record, if `release` has no place for it at all. `writer` is the release that it comes from, if that is known.
std::optional<LostPart> whole_loss(const Record& record, const Release& release, const Release* writer = nullptr);
// The parts of a key that `release` has no place for.
LostParts partial_losses(const Record& record, const ValueTraits& traits, const Release& release);

inline LostPart lost_key_metadata() { return {LossKind::key_metadata, "the key's module metadata"}; }
inline LostPart lost_no_evict_flag() { return {LossKind::key_flags, "the key's no-evict flag"}; }
inline LostPart lost_memcached_flags() { return {LossKind::key_flags, "the key's memcached flags"}; }
// `noun` is "field" or "member".
LostPart lost_expiries(std::uint64_t count, std::string_view noun);

// The releases that hold all of some records, their encodings and bookkeeping included.
class Holders {
 public:
  // They start from the newest release that wrote an input, or else from Redis 7.0.
  explicit Holders(const Release* newest_writer = nullptr);

  void narrow(const Record& record, const ValueTraits& traits);

  void narrow(const Holders& other) { ruled_out_ |= other.ruled_out_; }
  // Redis before Valkey, and both before the stand-ins for the newest versions. If none is left, the newest Redis.
  const Release& oldest() const;

 private:
  // To those that load this format.
  void narrow(Format format);

  const Release* newest_writer_;
  std::bitset<64> ruled_out_;  // By their index in writable_releases().
};

}  // namespace rdbkit
