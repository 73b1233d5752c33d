#include "lib/analysis/diff/digest_pass.hpp"

#include <mutex>

#include "lib/analysis/memory/size_filter.hpp"
#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/records/search_data.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {

class DigestPass::Reader final : public Consumer {
 public:
  Reader(DigestPass& comparer, Side side) : comparer_(comparer), side_(side) {
    if (const auto make_test = size_and_content_test(comparer.options_.filter, comparer.side(side).input.writer()))
      is_large_ = make_test();
  }

  void consume(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key) {
      if (record.kind == RecordKind::aux && !save_time_) save_time_ = save_time_in(record);
      if (is_empty_search_data(record, reader)) return;
      std::string identity = identity_of(record);
      if (!identity.empty())
        others_.emplace_back(std::move(identity), Other{record.offset, digest_of_value(record, reader)});
      return;
    }
    const bool is_first_part = reader.part() == ValuePart::first;
    const bool is_small = is_first_part && is_large_ && !is_large_(record, reader);
    const ExpiryRule rule = comparer_.options_.expiry;
    PartDigest value = digest_of_part(record, reader, !rule.ignored);
    std::uint64_t bits = side_ == Side::after ? KeyDigests::is_after : 0;
    if (is_small) bits |= KeyDigests::is_small;
    if (record.expires_at_ms) bits |= KeyDigests::expires;
    if (value.is_exact && rule.tolerance_ms == 0) bits |= KeyDigests::is_exact;
    if (record.expires_at_ms && !rule.ignored && is_first_part) value.add_expiry(*record.expires_at_ms);
    const Key key{digest_of_key(record), value.sum, record.offset, record.db, bits};
    if (is_first_part && value.is_last) return keys_.push_back(key);
    part_ = Part{key, std::move(value), is_first_part};
  }

  void commit() override {
    OneSide& side = comparer_.side(side_);
    if (part_) commit_part(*part_);
    part_.reset();
    for (const Key& key : keys_) {
      if (side.dbs.empty() || side.dbs.back().second != key.db) side.dbs.emplace_back(key.offset, key.db);
      comparer_.keys_.add(key.name,
                          {{key.name, KeyDigests::per_offset * key.offset + key.bits}, key.contents.high});
    }

    keys_.clear();
    if (side_ == Side::after && !comparer_.save_time_) comparer_.save_time_ = save_time_;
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
  // Of a long value. It is a batch by itself.
  struct Part {
    Key key;
    PartDigest value;
    bool is_first;
  };

  void commit_part(Part& part) {
    if (part.is_first) {
      comparer_.long_value_ = {};
      comparer_.bits_of_long_value_ = part.key.bits;
    }
    comparer_.long_value_.add(part.value);
    if (!part.value.is_last) return;
    part.key.contents = comparer_.long_value_.sum;
    part.key.bits = comparer_.bits_of_long_value_;
    keys_.push_back(part.key);
  }

  DigestPass& comparer_;
  Side side_;
  std::optional<UnixMs> save_time_;
  KeyTest is_large_;  // And whether it passes the other tests of contents.
  std::vector<Key> keys_;
  std::optional<Part> part_;
  std::vector<std::pair<std::string, Other>> others_;
};

DigestPass::DigestPass(DataSet& before, DataSet& after, const DiffParams& options)
    : options_(options), sides_{{{before}, {after}}}, keys_(options.resources.memory.whole_join()) {
  for (const Side which : {Side::before, Side::after}) {
    side(which).input.make_rereadable();
    const std::unique_ptr<RecordReader> records = side(which).input.read();
    scan(*records, options.resources.threads, [&](const Turn&) { return std::make_unique<Reader>(*this, which); });
    records->finish();
  }
}

// One thread's part in matching the keys. All entries of the first input were added before any of the second.
class DigestPass::Matcher {
 public:
  struct Shared {
    bool only_counts;
    const std::function<void(const Candidate&)>& on_candidate;
    std::mutex mutex;
    DiffSummary summary;
    std::optional<KeyDigests> duplicate;
  };

  Matcher(DigestPass& comparer, Shared& shared) : comparer_(comparer), shared_(shared) {}

  void on_repeat(KeyDigests& first, const KeyDigests& later) {
    if (first.side() == later.side() || first.has(KeyDigests::is_matched)) {
      const std::lock_guard lock(shared_.mutex);
      if (!shared_.duplicate || later.place() < shared_.duplicate->place()) shared_.duplicate = later;
      return;
    }
    first.mark_place(KeyDigests::is_matched);
    // A key is left out only if it is small wherever it is: one that has grown past the size is changed, not new.
    if (first.has(KeyDigests::is_small) && later.has(KeyDigests::is_small)) return;
    if (first.contents == later.contents) {
      ++summary_.same_keys;
    } else if (shared_.only_counts && first.has(KeyDigests::is_exact) && later.has(KeyDigests::is_exact)) {
      ++summary_.keys.changed;
    } else {
      candidate({first.offset(), later.offset(), comparer_.db_of(first)});
    }
  }

  void on_done(const KeyDigests& entry) {
    if (entry.has(KeyDigests::is_matched) || entry.has(KeyDigests::is_small)) return;
    if (entry.side() == Side::after && shared_.only_counts) {
      ++summary_.keys.added;
    } else if (entry.side() == Side::after) {
      candidate({std::nullopt, entry.offset(), comparer_.db_of(entry)});
    } else if (shared_.only_counts && !entry.has(KeyDigests::expires)) {
      ++summary_.keys.removed;
    } else {
      candidate({entry.offset(), std::nullopt, comparer_.db_of(entry)});
    }
  }

  void commit() {
    const std::lock_guard lock(shared_.mutex);
    for (const Candidate& candidate : candidates_) shared_.on_candidate(candidate);
    candidates_.clear();
    shared_.summary += std::exchange(summary_, {});
  }

 private:
  void candidate(const Candidate& candidate) {
    constexpr std::size_t max_held = 1024;
    candidates_.push_back(candidate);
    if (candidates_.size() == max_held) commit();
  }

  DigestPass& comparer_;
  Shared& shared_;
  DiffSummary summary_;
  std::vector<Candidate> candidates_;
};

DiffSummary DigestPass::match_keys(bool only_counts, const std::function<void(const Candidate&)>& on_candidate) {
  Matcher::Shared shared{only_counts, on_candidate};
  keys_.resolve_with(options_.resources.threads, [&] { return Matcher(*this, shared); });
  if (shared.duplicate) fail_at_duplicate(*shared.duplicate);
  return shared.summary;
}

std::vector<DigestPass::Candidate> DigestPass::match_others() {
  const auto& before = side(Side::before).others;
  const auto& after = side(Side::after).others;
  std::vector<Candidate> candidates;
  for (const auto& [identity, old] : before) {
    const auto found = after.find(identity);
    if (found == after.end()) {
      candidates.push_back({old.offset, std::nullopt});
    } else if (found->second.contents != old.contents) {
      candidates.push_back({old.offset, found->second.offset});
    }
  }
  for (const auto& [identity, other] : after) {
    if (!before.contains(identity)) candidates.push_back({std::nullopt, other.offset});
  }
  return candidates;
}

std::uint64_t DigestPass::db_of(const KeyDigests& entry) {
  const auto& dbs = side(entry.side()).dbs;
  return std::prev(std::upper_bound(dbs.begin(), dbs.end(), std::pair(entry.offset(), UINT64_MAX)))->second;
}

void DigestPass::fail_at_duplicate(const KeyDigests& entry) {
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
