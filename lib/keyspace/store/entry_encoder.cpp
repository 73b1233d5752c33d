#include "lib/keyspace/store/entry_encoder.hpp"

#include "lib/keyspace/objects/object_source.hpp"

namespace rdbkit {

namespace {

OutputRequest request_for(const Store& store, OutputRequest::Origin origin) {
  return {.release = &store.rules()->release,
          .is_target = store.options().target != nullptr,
          .origin = origin,
          .writer = store.file() != nullptr ? store.file()->writer() : nullptr};
}

}  // namespace

OutputPlan EntryEncoder::plan_for_stored(const Store& store, Purpose purpose, bool changes_data) {
  OutputRequest request = request_for(store, OutputRequest::Origin::snapshot);
  request.changes_data = changes_data;
  request.checks_values = purpose == Purpose::dump;
  return plan_output(request);
}

OutputPlan EntryEncoder::plan_for_new(const Store& store) {
  OutputRequest request = request_for(store, OutputRequest::Origin::edits);
  request.settings = store.options().settings;
  return plan_output(request);
}

EntryEncoder::EntryEncoder(Store& store, Purpose purpose)
    : store_(store), for_stored_(plan_for_stored(store, purpose)), for_new_(plan_for_new(store)) {}

// The record that an entry came from is read even if the value is new, since it may have metadata.
template <typename Write>
LostParts EntryEncoder::encode(const KeyEntry& entry, Dialect dialect, const Write& write) {
  Record key;
  ValueSource source;
  if (!std::holds_alternative<std::monostate>(entry.origin)) {
    const auto [origin, reader] = store_.open_origin(entry);
    key = origin;
    source = ValueSource::of(reader);
  }
  if (entry.value && entry.value_changed) source = source_of(*entry.value, key, store_.rules()->release, dialect);
  if (entry.value_changed && !entry.value) {
    key.type = entry.type;
    key.encoding = Encoding::automatic;
    source = {[&](ValueVisitor& visitor) {
      if (entry.stream) entry.stream->walk(visitor);
      if (entry.array) entry.array->walk(visitor);
    }};
  }
  key.expires_at_ms = entry.expires_at_ms;
  key.idle_s = entry.idle_s;
  key.frequency = entry.frequency;
  // A key that has been renamed or moved may now stand ahead of the template that it names.
  const bool is_stored =
      !entry.value_changed && entry.is_from_snapshot() && key.encoding != Encoding::hash_template;
  return write(is_stored ? for_stored_ : for_new_, key, source);
}

LostParts EntryEncoder::write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry) {
  const bool is_as_stored = store_.file() != nullptr && store_.options().target == nullptr;
  return encode(entry, is_as_stored ? store_.file()->dialect() : Dialect::none,
                [&](Encoder& encoder, Record& key, const ValueSource& source) {
                  key.db = db;
                  key.name = name;
                  return encoder.write(out, key, source);
                });
}

LostParts EntryEncoder::write_payload(Output& out, const KeyEntry& entry) {
  return encode(entry, Dialect::none, [&](Encoder& encoder, const Record& key, const ValueSource& source) {
    return encoder.write_payload(out, key, source);
  });
}

}  // namespace rdbkit
