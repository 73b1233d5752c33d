// DUMP and RESTORE.
#include "lib/base/fail.hpp"
#include "lib/keyspace/commands/call.hpp"
#include "lib/keyspace/store/entry_encoder.hpp"
#include "lib/snapshot/records/value_guard.hpp"
#include "lib/snapshot/spec/payload.hpp"

namespace rdbkit {
namespace {

Reply dump(Call& call) {
  const KeyEntry* entry = call.entry(1);
  if (entry == nullptr) return {};
  const Release& release = call.store.rules()->release;
  Spool body;
  const LostParts losses = EntryEncoder(call.store, EntryEncoder::Purpose::dump).write_payload(body.out(), *entry);
  if (!losses.empty()) refuse(fmt::format("{} cannot hold {}", release.name, losses.front().what));
  StringSink payload;
  write_with_payload_footer(payload, body.read(), release.format);
  return {Reply::Kind::string, 0, std::move(payload.bytes)};
}

// Reads all of the entry's payload, and notes its type. False if a server would not take it.
bool check_payload(Store& store, KeyEntry& entry) {
  try {
    const auto origin = store.open_origin(entry);
    entry.type = origin.first.type;
    if (origin.first.offset != 0 || whole_loss(origin.first, store.rules()->release)) return false;
    ValueGuard guard{MemoryBudget()};
    ValueVisitor nobody;
    guard.pass(
        entry.type, [&](ValueVisitor& visitor) { origin.second.read_value(visitor); }, nobody, false);
    const bool is_collection = entry.type != Type::string && ObjectLoader::can_load(entry.type);
    return !is_collection || guard.elements() > 0;
  } catch (const InputError&) {
    return false;
  }
}

Reply restore(Call& call) {
  KeyEntry entry;
  bool replace = false;
  bool is_absolute = false;
  for (std::size_t index = 4; index < call.size(); ++index) {
    if (call.is(index, "replace")) {
      replace = true;
    } else if (call.is(index, "absttl")) {
      is_absolute = true;
    } else if (call.is(index, "idletime", 1) && !entry.frequency) {
      if (call.integer_at(++index) < 0) refuse("Invalid IDLETIME value, must be >= 0");
      entry.idle_s = call.count_at(index);
    } else if (call.is(index, "freq", 1) && !entry.idle_s) {
      const std::int64_t frequency = call.integer_at(++index);
      if (frequency < 0 || frequency > 255) refuse("Invalid FREQ value, must be >= 0 and <= 255");
      entry.frequency = static_cast<std::uint8_t>(frequency);
    } else {
      refuse_syntax();
    }
  }
  if (!replace && call.entry(1) != nullptr) throw Refusal{"BUSYKEY Target key name already exists."};
  if (call.integer_at(2) < 0) refuse("Invalid TTL value, must be >= 0");
  const Format format = call.payload_format_at(3);
  entry.origin = KeyEntry::Payload{std::string(call[3].substr(0, call[3].size() - payload_footer_size)), format};
  if (!check_payload(call.store, entry)) refuse("Bad data format");

  std::optional<UnixMs> expiry;
  if (call.integer_at(2) > 0) expiry = call.time_at(2, 1, is_absolute ? 0 : call.store.now());
  call.store.put(call.session.db, call[1]) = std::move(entry);
  call.set_expiry(1, expiry);
  return ok();
}

}  // namespace

Format Call::payload_format_at(std::size_t index) const {
  constexpr std::string_view why = "DUMP payload version or checksum are wrong";
  const Release& release = store.rules()->release;
  const std::optional<PayloadFooter> footer = payload_footer(words_[index]);
  if (!footer || (!footer->has_checksum && !release.has(Feature::unchecked_payloads))) refuse(why);
  if (release.loads(footer->format)) return footer->format;
  // That the command was logged shows that the server had `rdb-version-check relaxed`.
  if (!store.is_loading() || !release.has(Feature::relaxed_versions)) refuse(why);
  return release.format;
}

std::vector<CommandSpec> payload_commands() {
  return {
      {"dump", 2, Keys::first, Effect::nothing, dump},
      {"restore", -4, Keys::first, Effect::its_keys, restore},
      {"restore-asking", -4, Keys::first, Effect::its_keys, restore},
  };
}

}  // namespace rdbkit
