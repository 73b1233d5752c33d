#include "keyspace/store/entry_encoder.hpp"

#include "keyspace/objects/object_source.hpp"

namespace rdbkit {

EntryEncoder::EntryEncoder(Store& store, Purpose purpose)
    : store_(store),
      for_stored_({.release = &store.rules()->release,
                   .keep_as_stored = store.options().target == nullptr,
                   .copy_unchecked = purpose == Purpose::save && store.options().target == nullptr}),
      for_new_({.release = &store.rules()->release,
                .settings = store.options().settings,
                .keeps_dialect = store.options().target == nullptr}) {}

// The record that an entry came from is read even if the value is new, since it may have metadata.
template <typename Write>
Encoder::Losses EntryEncoder::encode(const Entry& entry, Dialect dialect, const Write& write) {
  Record key;
  ValueSource source;
  if (!std::holds_alternative<std::monostate>(entry.origin)) {
    const auto [origin, reader] = store_.open_origin(entry);
    key = origin;
    source = ValueSource::of(reader);
  }
  if (entry.value && entry.value_changed) source = source_of(*entry.value, key, store_.rules()->release, dialect);
  key.expires_at_ms = entry.expires_at_ms;
  key.idle_s = entry.idle_s;
  key.frequency = entry.frequency;
  const bool is_stored = !entry.value_changed && std::holds_alternative<std::uint64_t>(entry.origin);
  return write(is_stored ? for_stored_ : for_new_, key, source);
}

Encoder::Losses EntryEncoder::write(Output& out, std::uint64_t db, std::string_view name, const Entry& entry) {
  const bool is_as_stored = store_.file() != nullptr && store_.options().target == nullptr;
  return encode(entry, is_as_stored ? store_.file()->dialect() : Dialect::none,
                [&](Encoder& encoder, Record& key, const ValueSource& source) {
                  key.db = db;
                  key.name = name;
                  return encoder.write(out, key, source);
                });
}

Encoder::Losses EntryEncoder::write_payload(Output& out, const Entry& entry) {
  return encode(entry, Dialect::none, [&](Encoder& encoder, const Record& key, const ValueSource& source) {
    return encoder.write_payload(out, key, source);
  });
}

}  // namespace rdbkit
