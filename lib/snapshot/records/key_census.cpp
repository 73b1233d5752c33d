#include "lib/snapshot/records/key_census.hpp"

#include "lib/base/fail.hpp"

namespace rdbkit {

// A spooled name is: offset:u64, line:u64 (0 for none), db:u64, sized name.
void KeyCensus::Batch::add(const Record& key, const RecordReader* reader) {
  keys_.emplace_back(digest_of_key(key), key.offset);
  if (census_.reopen_) return;
  const std::uint64_t line = reader != nullptr ? reader->line().value_or(0) : 0;
  for (const std::uint64_t number : {key.offset, line, key.db}) names_.out().write_number(number);
  names_.write_sized(key.name);
}

void KeyCensus::Batch::commit() {
  for (const auto& [digest, offset] : keys_) census_.digests_.add(digest, {digest, offset});
  keys_.clear();
  names_.copy_to(census_.names_.out());
  names_.clear();
}

KeyCensus::KeyCensus(unsigned threads, JoinMemory memory, Reopen reopen)
    : threads_(threads), reopen_(std::move(reopen)), digests_(memory) {}

KeyCensus::Duplicates KeyCensus::find_duplicates(std::size_t max_listed) {
  const Repeats repeats = find_repeats(digests_, threads_, max_listed);
  Duplicates duplicates{repeats.count, {}};
  for (const Repeat& repeat : repeats.earliest)
    duplicates.earliest.push_back({{.offset = repeat.place}, repeat.first_place});
  if (repeats.count > 0) {
    if (reopen_) {
      name_by_reading_again(duplicates.earliest);
    } else {
      name_from_spool(duplicates.earliest);
    }
  }
  return duplicates;
}

void KeyCensus::name_from_spool(std::vector<Duplicate>& duplicates) {
  Input names = names_.read();
  for (auto wanted = duplicates.begin(); wanted != duplicates.end();) {
    const auto offset = names.take_number<std::uint64_t>("spooled offset");
    const auto line = names.take_number<std::uint64_t>("spooled line");
    const auto db = names.take_number<std::uint64_t>("spooled database");
    const std::string_view name = Spool::take_sized(names);
    if (offset != wanted->place.offset) continue;
    (wanted++)->place = {"", offset, line == 0 ? std::nullopt : std::optional(line), db, std::string(name)};
  }
}

void KeyCensus::name_by_reading_again(std::vector<Duplicate>& duplicates) const {
  const std::unique_ptr<RecordReader> reader = reopen_();
  for (auto wanted = duplicates.begin(); wanted != duplicates.end();) {
    try {
      const Record* record = reader->next();
      if (record == nullptr) return;
      if (record->kind == RecordKind::key && record->offset == wanted->place.offset)
        (wanted++)->place = reader->place();
    } catch (const InputError&) {
      if (!reader->can_continue()) return;  // The first reading has reported it.
    }
  }
}

}  // namespace rdbkit
