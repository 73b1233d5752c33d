#include "formats/server/drift.hpp"

#include <thread>

#include "formats/dispatch/shards.hpp"
#include "formats/server/server_keys.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/records/value_digest.hpp"

namespace rdbkit {
namespace {

using std::chrono::milliseconds;

constexpr std::size_t suspects_at_once = 4096;
constexpr auto pauses_before_rounds = std::to_array({0, 50, 100, 200, 400, 800, 800, 800});  // In milliseconds.
// Where offsets cannot show lag, a key must differ for so long.
constexpr milliseconds assumed_lag(1500);

// What all the rounds so far have shown of where a key exists.
enum Presence : std::uint64_t { not_asked, only_before, only_after, otherwise };

struct Suspect {
  void write_to(Spool& spool) const {
    for (const std::uint64_t number : {key.db, digests[0], digests[1], still_since_ms, presence})
      spool.out().write_number(number);
    spool.write_sized(key.name);
  }
  static Suspect take_from(Input& input) {
    Suspect suspect;
    for (std::uint64_t* number :
         {&suspect.key.db, &suspect.digests[0], &suspect.digests[1], &suspect.still_since_ms, &suspect.presence})
      *number = input.take_number<std::uint64_t>("suspect");
    suspect.key.name = Spool::take_sized(input);
    return suspect;
  }

  KeyName key;
  std::array<std::uint64_t, 2> digests{};  // On each side, in the last round.
  std::uint64_t still_since_ms = 0;        // By the steady clock. 0 if it changed in the last round.
  std::uint64_t presence = not_asked;
};

class DifferingKeys final : public DiffListener {
 public:
  using OnKey = std::function<void(KeyName, bool differs_only_in_expiries)>;

  explicit DifferingKeys(OnKey on_key) : on_key_(std::move(on_key)) {}

  bool wants_whole_values() const override { return false; }
  void on_difference(const Difference& difference, Details& /*details*/) override {
    const bool has_same_value =
        difference.change() == Change::changed && !difference.type_differs && !difference.contents.value;
    if (difference.kind == RecordKind::key) on_key_({difference.db, difference.name}, has_same_value);
  }

 private:
  OnKey on_key_;
};

// Some keys, as one server had them at one time.
class Reading {
 public:
  explicit Reading(std::unique_ptr<DataFile> file) : file_(std::move(file)) {
    file_->make_rereadable();
    for (const auto reader = file_->read(); const Record* record = reader->next();) {
      if (record->kind == RecordKind::header) format_ = record->format;
      if (record->kind != RecordKind::key) continue;
      Stored& stored = keys_[{record->db, std::string(record->name)}];
      const auto expiry = static_cast<std::uint64_t>(record->expires_at_ms.value_or(-1));
      const bool has_field_expiries = reader->may_have_element_expiries();
      const Digest value = digest_of_value(*record, *reader, false);
      stored.digest_of_value = value.high;
      stored.digest =
          chain_digest(has_field_expiries ? digest_with_field_expiries(record->offset) : value, expiry).high;
      stored.offset = record->offset;
      stored.size = file_bytes_of(*record, *reader).value_or(0);
    }
  }

  bool has(const KeyName& key) const { return keys_.contains(key); }
  std::uint64_t digest_of(const KeyName& key, bool with_expiries) const {
    if (!has(key)) return 0;
    return with_expiries ? keys_.at(key).digest : keys_.at(key).digest_of_value;
  }
  void copy(const KeyName& key, SnapshotBuilder& snapshot) const {
    if (!has(key)) return;
    const Stored& stored = keys_.at(key);
    snapshot.add_record({.db = key.db, .name = key.name}, format_, file_->bytes_from(stored.offset), stored.size);
  }
  // Each with whether it differs only in expiries.
  std::map<KeyName, bool> keys_unlike(const Reading& other, const DiffParams& params) const {
    std::map<KeyName, bool> found;
    DifferingKeys listener(
        [&](KeyName key, bool only_in_expiries) { found.emplace(std::move(key), only_in_expiries); });
    diff(*file_, *other.file_, params, listener);
    return found;
  }

 private:
  struct Stored {
    std::uint64_t digest = 0;
    std::uint64_t digest_of_value = 0;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  Digest digest_with_field_expiries(std::uint64_t offset) const {
    RecordReader& reader = file_->read_record_at(offset);
    return digest_of_value(next_key(reader), reader);
  }

  std::unique_ptr<DataFile> file_;
  Format format_;
  std::map<KeyName, Stored> keys_;
};

class Rounds {
 public:
  Rounds(const ServerUrl& before, const ServerUrl& after, const DiffParams& params, const FetchOptions& options)
      : params_(params), before_(before, options), after_(after, options) {}

  // Adds to the counts.
  void run(std::unique_ptr<Spool> suspects, DiffSummary& summary) {
    for (std::size_t round = 0; round < pauses_before_rounds.size() && suspects->size() > 0; ++round) {
      is_last_round_ = round + 1 == pauses_before_rounds.size();
      std::this_thread::sleep_for(milliseconds(pauses_before_rounds[round]));
      auto left = std::make_unique<Spool>();
      for (Input input = suspects->read(); !input.at_end();) {
        std::vector<Suspect> some;
        while (some.size() < suspects_at_once && !input.at_end()) some.push_back(Suspect::take_from(input));
        summary.same_keys += judge(some, *left);
      }
      suspects = std::move(left);
    }
    constexpr std::size_t max_named = 5;
    for (Input input = suspects->read(); !input.at_end();) {
      const Suspect suspect = Suspect::take_from(input);
      if (++summary.unsettled_keys <= max_named) summary.first_unsettled.push_back(suspect.key.name);
    }
  }

  std::array<File, 2> drifted_keys() { return {drifted_before_->finish(), drifted_after_->finish()}; }

 private:
  // Returns the number of keys that are the same.
  std::uint64_t judge(std::span<Suspect> suspects, Spool& left) {
    std::vector<KeyName> keys;
    for (const Suspect& suspect : suspects) keys.push_back(suspect.key);
    const Reading first(before_.read(keys));
    after_.catch_up_with(before_);
    const Reading second(after_.read(keys));
    before_.catch_up_with(after_);
    const Reading again(before_.read(keys));

    const std::map<KeyName, bool> unlike_first = first.keys_unlike(second, params_);
    const std::map<KeyName, bool> unlike_again = again.keys_unlike(second, params_);
    std::uint64_t same = 0;
    for (Suspect& suspect : suspects) {
      const KeyName& key = suspect.key;
      if (!unlike_first.contains(key) || !unlike_again.contains(key)) {
        if (second.has(key)) ++same;
        continue;
      }
      // Values that differ have drifted, even if an expiry slides.
      const auto digest_in = [&](const Reading& reading) { return reading.digest_of(key, unlike_again.at(key)); };
      const bool is_missing = stays_missing(suspect, first.has(key), second.has(key), again.has(key));
      if (has_held_still(suspect, digest_in(first), digest_in(second), digest_in(again)) || is_missing) {
        again.copy(key, *drifted_before_);
        second.copy(key, *drifted_after_);
      } else {
        suspect.write_to(left);
      }
    }
    return same;
  }

  // These two also note this round in the suspect.
  bool stays_missing(Suspect& suspect, bool is_in_first, bool is_in_second, bool is_in_again) const {
    Presence presence = is_in_second ? only_after : only_before;
    if (is_in_first != is_in_again || is_in_first == is_in_second) presence = otherwise;
    suspect.presence = suspect.presence == not_asked || suspect.presence == presence ? presence : otherwise;
    return is_last_round_ && suspect.presence != otherwise;
  }

  bool has_held_still(Suspect& suspect, std::uint64_t first, std::uint64_t second, std::uint64_t again) const {
    const auto now =
        static_cast<std::uint64_t>(std::chrono::steady_clock::now().time_since_epoch() / milliseconds(1));
    const std::array digests = {again, second};
    if (suspect.still_since_ms == 0 || first != again || digests != suspect.digests) {
      suspect.digests = digests;
      suspect.still_since_ms = first == again ? now : 0;
      return false;
    }
    return before_.shares_history_with(after_) || milliseconds(now - suspect.still_since_ms) >= assumed_lag;
  }

  const DiffParams& params_;
  bool is_last_round_ = false;
  ServerKeys before_;
  ServerKeys after_;
  std::unique_ptr<SnapshotBuilder> drifted_before_ = before_.make_builder();
  std::unique_ptr<SnapshotBuilder> drifted_after_ = after_.make_builder();
};

void replace_keys(DataFile& snapshot, std::optional<File> keys, const FetchOptions& options) {
  constexpr std::string_view advice = "compare backups of the two";
  Filter no_key;
  no_key.name_tests["none"] = {{"", [](const Record& /*key*/) { return false; }}};
  snapshot.replace_by(join_snapshots(std::array{&snapshot}, no_key, options.resources, advice));
  if (!keys) return;
  DataFile drifted(
      snapshot.name(), options.resources.memory,
      {.try_newer = options.input.try_newer, .fetch = [&](const std::string&) { return std::move(keys); }});
  snapshot.replace_by(join_snapshots(std::array{&snapshot, &drifted}, {}, options.resources, advice));
}

}  // namespace

DiffSummary narrow_to_drift(const ComparedServer& before, const ComparedServer& after, const DiffParams& params,
                            const FetchOptions& options) {
  auto suspects = std::make_unique<Spool>();
  DifferingKeys listener(
      [&](KeyName key, bool /*only_in_expiries*/) { Suspect{std::move(key)}.write_to(*suspects); });
  const DiffSummary first = diff(before.snapshot, after.snapshot, params, listener);
  DiffSummary summary{.same_keys = first.same_keys, .recounted_keys = first.recounted_keys};
  std::array<std::optional<File>, 2> drifted;
  try {
    if (suspects->size() > 0) {
      Rounds rounds(before.url, after.url, params, options);
      rounds.run(std::move(suspects), summary);
      std::ranges::move(rounds.drifted_keys(), drifted.begin());
    }
  } catch (const UsageError& error) {
    options.warnings.add({"the keys that differ could not be read again, so some may differ only by traffic", ""},
                         error.what());
    return {};
  }
  replace_keys(before.snapshot, std::move(drifted[0]), options);
  replace_keys(after.snapshot, std::move(drifted[1]), options);
  return summary;
}

}  // namespace rdbkit
