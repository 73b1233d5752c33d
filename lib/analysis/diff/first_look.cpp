#include "analysis/diff/first_look.hpp"

#include <atomic>
#include <mutex>

#include "analysis/memory/size_filter.hpp"
#include "analysis/merge/clashes.hpp"
#include "base/fail.hpp"
#include "io/input_file.hpp"
#include "snapshot/records/key_census.hpp"
#include "snapshot/records/value_digest.hpp"
#include "snapshot/spec/hints.hpp"

namespace rdbkit {

class FirstLook::Reader final : public Consumer {
 public:
  Reader(FirstLook& look, Side side) : look_(look), side_(side) {
    if (const auto make_test = size_and_content_test(look.options_.filter, look.side(side).input.writer()))
      is_large_ = make_test();
  }

  void consume(const Record& record, RecordReader& reader) override {
    const DiffParams& options = look_.options_;

    if (record.kind != RecordKind::key) {
      if (record.kind == RecordKind::aux && !save_time_) save_time_ = save_time_in(record);
      std::string identity = identity_of(record);
      if (!identity.empty())
        others_.emplace_back(std::move(identity), Other{record.offset, digest_of_value(record, reader)});
      return;
    }
    const bool is_small = is_large_ && !is_large_(record, reader);
    Digest contents = digest_of_value(record, reader, !options.expiry.ignored);
    if (record.expires_at_ms && !options.expiry.ignored)
      contents = chain_digest(contents, Element(*record.expires_at_ms));
    const std::uint64_t bits =
        (side_ == Side::after ? KeyDigests::is_after : 0) | (is_small ? KeyDigests::is_small : 0);
    keys_.push_back({digest_of_key(record), contents, record.offset, record.db, bits});
  }

  void commit() override {
    OneSide& side = look_.side(side_);
    for (const Key& key : keys_) {
      if (side.dbs.empty() || side.dbs.back().second != key.db) side.dbs.emplace_back(key.offset, key.db);
      look_.keys_.add(key.name, {{key.name, 8 * key.offset + key.bits}, key.contents});
    }
    if (side_ == Side::before) look_.keys_before_ += keys_.size();
    keys_.clear();
    if (side_ == Side::after && !look_.save_time_) look_.save_time_ = save_time_;
    for (const auto& [identity, other] : others_) {
      if (!side.others.emplace(identity, other).second) {
        throw_error(ErrorCode::duplicate_function, fmt::format("the {} appears twice", identity),
                    Place{.file = side.input.name(), .offset = other.offset});
      }
    }
    others_.clear();
  }

 private:
  struct Key {
    Digest name;
    Digest contents;
    std::uint64_t offset;
    std::uint64_t db;
    std::uint64_t bits;
  };

  FirstLook& look_;
  Side side_;
  std::optional<UnixMs> save_time_;
  KeyTest is_large_;  // And whether it passes the other tests of contents.
  std::vector<Key> keys_;
  std::vector<std::pair<std::string, Other>> others_;
};

FirstLook::FirstLook(DataSet& before, DataSet& after, const DiffParams& options)
    : options_(options), sides_{{{before}, {after}}}, keys_(options.resources.memory.whole_join()) {
  for (const Side which : {Side::before, Side::after}) {
    side(which).input.make_rereadable();
    const std::unique_ptr<RecordReader> records = side(which).input.read();
    scan(*records, options.resources.threads, [&](const Turn&) { return std::make_unique<Reader>(*this, which); });
    records->finish();
  }
}

std::uint64_t FirstLook::match(const std::function<void(const Suspect&)>& on_suspect) {
  match_others(on_suspect);
  std::mutex mutex;
  std::uint64_t suspects_before = 0;
  // A key is left out only if it is small wherever it is: one that has grown past the size is changed, not new.
  std::atomic<std::uint64_t> left_out_before = 0;
  std::optional<KeyDigests> duplicate;
  const auto report = [&](const Suspect& suspect) {
    const std::lock_guard lock(mutex);
    suspects_before += suspect.before ? 1U : 0U;
    on_suspect(suspect);
  };
  // All entries of the first input were added before any of the second.
  const auto on_repeat = [&](KeyDigests& first, const KeyDigests& later) {
    if (first.side() == later.side() || first.has(KeyDigests::is_matched)) {
      const std::lock_guard lock(mutex);
      if (!duplicate || later.place() < duplicate->place()) duplicate = later;
      return;
    }
    first.mark_place(KeyDigests::is_matched);
    if (first.has(KeyDigests::is_small) && later.has(KeyDigests::is_small)) {
      ++left_out_before;
    } else if (first.contents != later.contents) {
      report({first.offset(), later.offset(), db_of(first)});
    }
  };
  const auto on_done = [&](const KeyDigests& entry) {
    if (entry.has(KeyDigests::is_matched)) return;
    if (entry.has(KeyDigests::is_small)) {
      if (entry.side() == Side::before) ++left_out_before;
      return;
    }
    report(entry.side() == Side::before ? Suspect{entry.offset(), std::nullopt, db_of(entry)}
                                        : Suspect{std::nullopt, entry.offset(), db_of(entry)});
  };
  keys_.resolve(options_.resources.threads, on_repeat, on_done);
  if (duplicate) fail_at_duplicate(*duplicate);
  return keys_before_ - suspects_before - left_out_before;
}

void FirstLook::match_others(const std::function<void(const Suspect&)>& on_suspect) {
  const auto& before = side(Side::before).others;
  const auto& after = side(Side::after).others;
  for (const auto& [identity, old] : before) {
    const auto found = after.find(identity);
    if (found == after.end()) {
      on_suspect({old.offset, std::nullopt});
    } else if (found->second.contents != old.contents) {
      on_suspect({old.offset, found->second.offset});
    }
  }
  for (const auto& [identity, other] : after) {
    if (!before.contains(identity)) on_suspect({std::nullopt, other.offset});
  }
}

std::uint64_t FirstLook::db_of(const KeyDigests& entry) {
  const auto& dbs = side(entry.side()).dbs;
  return std::prev(std::upper_bound(dbs.begin(), dbs.end(), std::pair(entry.offset(), UINT64_MAX)))->second;
}

void FirstLook::fail_at_duplicate(const KeyDigests& entry) {
  DataSet& input = side(entry.side()).input;
  const std::string name(go_to_record(input.read_record_at(entry.offset())).name);
  throw_error(ErrorCode::duplicate_key, "the key appears twice, so it has no one value to compare",
              Place{.file = input.name(), .offset = entry.offset(), .db = db_of(entry), .key = name});
}

const Record& go_to_record(RecordReader& reader) {
  const Record* record = reader.next();
  while (record != nullptr && record->kind != RecordKind::key && identity_of(*record).empty())
    record = reader.next();
  if (record == nullptr) fail_as_changed(reader.place().file);
  return *record;
}

}  // namespace rdbkit
