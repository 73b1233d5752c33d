#include "keyspace/store/store.hpp"

#include <utility>

#include "base/clock.hpp"
#include "base/fail.hpp"
#include "snapshot/encode/loss.hpp"
#include "snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

const Release& release_for(SnapshotFile* file, const Release* target) {
  if (file != nullptr && file->writer() == nullptr) file->read()->next();  // Throws, saying what the file is.
  return target != nullptr ? *target : file != nullptr ? *file->writer() : Holders().oldest();
}

std::optional<UnixMs> save_time_of(SnapshotFile& file) {
  const std::unique_ptr<RecordReader> reader = file.read();
  reader->next();
  for (const Record* aux = reader->next(); aux->kind == RecordKind::aux; aux = reader->next()) {
    if (const std::optional<UnixMs> time = save_time_in(*aux)) return time;
  }
  return std::nullopt;
}

}  // namespace

Store::Store(SnapshotFile* file, const Options& options)
    : file_(file),
      options_(options),
      rules_({release_for(file, options.target), options.settings}),
      loader_(rules_),
      now_(options.now.value_or(present_time())) {
  if (file == nullptr) return;
  file->make_rereadable();
  if (!options.now) now_ = save_time_of(*file).value_or(now_);
  finder_.emplace(*file, now_);
}

void Store::expect(std::string_view name) {
  if (finder_) finder_->expect(name);
}

Store::Slot* Store::find_slot(std::uint64_t db, std::string_view key) {
  Database& database = databases_[db];
  if (const auto known = database.slots.find(key); known != database.slots.end()) return &known->second;
  if (!finder_ || database.is_flushed) return nullptr;
  Slot fresh{.stored = finder_->find(db, key)};
  if (fresh.stored.empty()) return nullptr;
  fresh.entry = KeyEntry{fresh.stored.back().head, fresh.stored.back().offset};
  return &database.slots.emplace(key, std::move(fresh)).first->second;
}

Store::Slot& Store::slot_to_change(std::uint64_t db, std::string_view key) {
  Slot* const known = find_slot(db, key);
  Database& database = databases_[db];
  Slot& changing = known != nullptr ? *known : database.slots[std::string(key)];
  database.uncounted.insert(&changing);
  if (changing.first_change) return changing;
  changing.first_change = changes_++;
  for (const KeyFinder::Found& old : changing.stored) database.removed.add(old.head, now_);
  return changing;
}

KeyEntry* Store::find(std::uint64_t db, std::string_view key) {
  Slot* const slot = find_slot(db, key);
  if (slot == nullptr) return nullptr;
  Slot& found = *slot;
  if (found.stored.size() > 1 && !found.first_change) {
    throw_error(ErrorCode::duplicate_key,
                fmt::format("the key appears twice in its database, first at offset {}; DEL removes both",
                            found.stored[0].offset),
                Place{.file = file_->name(), .offset = found.stored[1].offset, .db = db, .key = std::string(key)});
  }
  return found.entry && !found.entry->is_gone(now_) ? &*found.entry : nullptr;
}

KeyEntry* Store::find_to_change(std::uint64_t db, std::string_view key) {
  KeyEntry* entry = find(db, key);
  if (entry != nullptr) slot_to_change(db, key);
  return entry;
}

KeyEntry& Store::put(std::uint64_t db, std::string_view key, KeyEntry entry) {
  return slot_to_change(db, key).entry.emplace(std::move(entry));
}

std::optional<KeyEntry> Store::take(std::uint64_t db, std::string_view key) {
  const Slot* const slot = find_slot(db, key);
  if (slot == nullptr || !slot->entry) return std::nullopt;
  std::optional<KeyEntry> entry = std::exchange(slot_to_change(db, key).entry, std::nullopt);
  if (entry->is_gone(now_)) entry.reset();
  return entry;
}

void Store::flush(std::uint64_t db) {
  databases_[db] = {.is_flushed = true};
  ++changes_;
}

Store::Census Store::census(std::uint64_t db) {
  Database& database = databases_[db];
  Census& added = database.added;
  for (Slot* changed : std::exchange(database.uncounted, {})) {
    if (const std::optional<bool> expiring = changed->is_counted_as_expiring) {
      changed->is_counted_as_expiring.reset();
      --added.keys;
      added.expiring -= *expiring ? 1U : 0U;
    }
    if (!changed->entry || changed->entry->is_gone(now_)) continue;
    added.add(*changed->entry, now_);
    changed->is_counted_as_expiring = changed->entry->expires_at_ms.has_value();
  }
  Census counts;
  if (finder_ && !database.is_flushed && finder_->census().contains(db)) counts = finder_->census().at(db);
  counts.keys += added.keys - database.removed.keys;
  counts.expiring += added.expiring - database.removed.expiring;
  counts.expired -= database.removed.expired;
  return counts;
}

std::set<std::uint64_t> Store::db_numbers() {
  std::set<std::uint64_t> numbers = {0};
  for (const auto& [db, database] : databases_) numbers.insert(db);
  if (!finder_) return numbers;
  for (const auto& [db, counts] : finder_->census()) numbers.insert(db);
  return numbers;
}

void Store::for_each_key(std::uint64_t db, const std::function<void(std::string_view, Type)>& visit) {
  const Database& database = databases_[db];
  if (finder_ && !database.is_flushed) {
    finder_->for_each_record([&](const Record& key, RecordReader& reader) {
      if (key.kind != RecordKind::key || key.db != db || finder_->head_of(key, reader).has_expired(now_)) return;
      const auto touched = database.slots.find(key.name);
      if (touched == database.slots.end() || !touched->second.first_change) visit(key.name, key.type);
    });
  }
  for (const auto* changed : database.changes_in_order()) {
    const std::optional<KeyEntry>& entry = changed->second.entry;
    if (entry && !entry->is_gone(now_)) visit(changed->first, entry->current_type());
  }
}

std::vector<const Store::NamedSlot*> Store::Database::changes_in_order() const {
  std::vector<const NamedSlot*> changes;
  for (const auto& named : slots) {
    if (named.second.first_change) changes.push_back(&named);
  }
  std::sort(changes.begin(), changes.end(), [](const auto* left, const auto* right) {
    return left->second.first_change < right->second.first_change;
  });
  return changes;
}

Object& Store::object_of(KeyEntry& entry) {
  if (!entry.value) {
    const auto [key, reader] = open_origin(entry);
    entry.value = loader_.load(key, reader, now_);
  }
  return entry.value->object;
}

std::pair<const Record&, RecordReader&> Store::open_origin(const KeyEntry& entry) {
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&entry.origin)) {
    payload_reader_.restart(Input(payload->body), {.format = payload->format, .keys_are_nameless = true});
    return {next_key(payload_reader_), payload_reader_};
  }
  RecordReader& reader = file_->read_record_at(std::get<std::uint64_t>(entry.origin));
  return {next_key(reader), reader};
}

}  // namespace rdbkit
