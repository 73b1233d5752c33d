#include "lib/analysis/stats/collect.hpp"

#include <deque>

#include "lib/analysis/memory/part_meter.hpp"
#include "lib/analysis/schema/shape_survey.hpp"
#include "lib/snapshot/records/filtered_data.hpp"
#include "lib/snapshot/records/undecoded_values.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

std::size_t expiry_band_of(const Record& key, std::optional<UnixMs> saved_at_ms) {
  if (!key.expires_at_ms) return no_expiry_band;
  if (!saved_at_ms) return undated_band;
  if (*key.expires_at_ms < *saved_at_ms) return past_band;
  const auto left_ms = static_cast<std::uint64_t>(*key.expires_at_ms - *saved_at_ms);
  std::size_t band = past_band + 1;
  while (left_ms >= expiry_bands[band].under_ms) ++band;
  return band;
}

// One worker's sums. They can be added to the others' in any order, so they wait for the end of the file.
struct Share {
  Stats stats;
  std::uint64_t filtered_file_bytes = 0;
  bool has_slot_hints = false;
};

struct Job {
  const StatsMethod& method;
  const CollectOptions& options;
  const Release* writer;
  ServerModel server;
  FileSummary& file;
  PatternTable patterns;
  std::deque<Share> shares;
  PartMeter::Shared long_key;
  KeyShape long_key_shape;  // From its first part to its last.
};

class Collector final : public Consumer {
 public:
  Collector(Job& job, const Turn& turn)
      : job_(job),
        share_(job.shares.emplace_back(Share{Stats(job.method)})),
        stats_(share_.stats),
        meter_(job.writer, job.server, job.long_key, turn),
        patterns_(job.patterns, spelling_of_stats),
        survey_(job.options.schema_losses != nullptr ? std::make_unique<ShapeSurvey>() : nullptr) {}

  void consume(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key) {
      share_.has_slot_hints |=
          record.kind == RecordKind::slot_hint || (record.kind == RecordKind::aux && is_slot_info(record));
      return;
    }

    // Slots come in no order, so this one is fetched into the cache while the value is read.
    Stats::Slot& slot = stats_.slots[slot_of(record.name)];
    __builtin_prefetch(&slot);
    const KeySize* measured = survey_ ? survey_and_measure(record, reader) : meter_.measure(record, reader);
    if (measured == nullptr) return;
    const KeySize& size = *measured;
    const std::uint64_t expires = record.expires_at_ms ? 1 : 0;
    const Tally tally{1,
                      size.elements,
                      file_bytes_of(record, reader).value_or(0),
                      size.memory_bytes,
                      expires,
                      expires * size.memory_bytes};
    // Each key is measured anyway, and by the model that was asked for.
    if (!job_.options.filter.is_large_enough(size.memory_bytes)) return leave_out(tally);
    slot += {1, tally.memory_bytes};
    count(record, size, tally);
    rank(record, size, tally);
    const auto& watched = job_.options.watched_names;
    if (!watched.empty() && watched.contains(record.name.substr(0, KeyFacts::longest_name)))
      stats_.watched_keys.push_back(facts_of(record, size, tally));
    patterns_.add(job_.method.syntax, record.name, tally);
    if (survey_) add_shape(reader);
  }

  void commit() override {
    meter_.commit();
    patterns_.commit();
  }

 private:
  const KeySize* survey_and_measure(const Record& key, RecordReader& reader) {
    const bool is_first_part = reader.part() == ValuePart::first;
    if (is_first_part) shape_ = survey_->shape_of(key, reader);
    const KeySize* size = meter_.measure(key, reader);
    if (is_first_part && size == nullptr) job_.long_key_shape = std::move(shape_);
    if (!is_first_part && size != nullptr) shape_ = std::move(job_.long_key_shape);
    return size;
  }

  void add_shape(const RecordReader& reader) {
    for (const std::string& problem : shape_.problems)
      report_undecoded(*job_.options.schema_losses, reader.place(), problem, "the schema lacks what it holds");
    patterns_.add_shape(std::move(shape_));
  }

  void leave_out(const Tally& tally) {
    ++stats_.filtered_keys;
    share_.filtered_file_bytes += tally.file_bytes;
  }

  void count(const Record& key, const KeySize& size, const Tally& tally) {
    Stats::Database& database = stats_.databases[key.db];
    database.tally += tally;
    database.expiring_keys += key.expires_at_ms ? 1U : 0U;
    stats_.types[{key.type, size.encoding}] += tally;
    stats_.expiry[expiry_band_of(key, job_.file.saved_at_ms)] += tally;
    if (size.packing) stats_.add({*size.packing, 1, size.saved_by_packing});
  }

  KeyFacts facts_of(const Record& key, const KeySize& size, const Tally& tally) const {
    return {job_.file.name,
            key.db,
            std::string(key.name.substr(0, KeyFacts::longest_name)),
            key.name.size(),
            key.type,
            size.encoding,
            tally,
            key.expires_at_ms,
            key.idle_s,
            key.frequency};
  }

  void rank(const Record& key, const KeySize& size, const Tally& tally) {
    for (const Ranking ranking : rankings) {
      if (!takes_part(ranking, key)) continue;
      TopKeys& top = stats_.top_keys[static_cast<std::size_t>(ranking)];
      if (const std::uint64_t score = score_of(ranking, key, tally);
          top.may_take(score, tally.memory_bytes, key.name)) {
        top.add({score, facts_of(key, size, tally)});
      }
    }
  }

  Job& job_;
  Share& share_;
  Stats& stats_;
  PartMeter meter_;
  PatternBatch patterns_;
  std::unique_ptr<ShapeSurvey> survey_;
  KeyShape shape_;
};

// The workers need the save time from their first key on. Returns the record after the aux fields.
const Record* read_opening(RecordReader& reader, FileSummary& file) {
  const Record* record = reader.next();
  for (; record != nullptr && (record->kind == RecordKind::header || record->kind == RecordKind::aux);
       record = reader.next()) {
    if (record->name == "used-mem") file.used_memory = parse_integer<std::uint64_t>(record->text);
    if (const std::optional<UnixMs> time = save_time_in(*record)) file.saved_at_ms = time;
  }
  return record;
}

void scan_all(RecordReader& reader, Job& job) {
  if (const Record* first = read_opening(reader, job.file)) {
    Sequencer alone;
    const Turn first_turn(alone);
    Collector collector(job, first_turn);
    collector.consume(*first, reader);
    collector.commit();
    reader.skip_value();
    scan(reader, job.options.resources.threads,
         [&](const Turn& turn) { return std::make_unique<Collector>(job, turn); });
  }
}

}  // namespace

Stats collect_stats(DataSet& input, const StatsMethod& method, const CollectOptions& options) {
  ServerModel server = options.filter.server;
  server.allocator = method.allocator;
  const MemoryModel model(server.target != nullptr ? server.target : input.writer(), server.allocator);
  FileSummary file{.name = input.name(),
                   .release = std::string(model.release().name),
                   .is_for_target = server.target != nullptr};
  Job job{method, options, input.writer(), server, file, PatternTable(method.syntax)};
  FilteredData filtered(input, options.filter, options.filter.content_test());
  const std::unique_ptr<RecordReader> reader = filtered.read();
  scan_all(*reader, job);

  Stats stats(method);
  stats.filtered_keys = filtered.counts().left_out_keys;
  std::uint64_t filtered_file_bytes = filtered.counts().left_out_key_bytes;
  for (const Share& share : job.shares) {
    stats.add_counts(share.stats);
    filtered_file_bytes += share.filtered_file_bytes;
    file.is_cluster_node |= share.has_slot_hints;
  }
  stats.patterns = job.patterns.report();
  for (const auto& [db, database] : stats.databases) {
    stats.overhead.memory_bytes +=
        model.keyspace_table(database.tally.keys) + model.keyspace_table(database.expiring_keys);
  }
  if (const std::optional<std::uint64_t> size = reader->offset_in_snapshot()) {
    stats.overhead.file_bytes = *size - filtered_file_bytes - stats.of_keys().file_bytes;
  }
  reader->finish();

  file.total = stats.total();
  for (const Stats::Slot& slot : stats.slots) file.slots += slot.keys > 0 ? 1U : 0U;
  stats.files.push_back(std::move(file));
  return stats;
}

}  // namespace rdbkit
