#include "formats/dispatch/shards.hpp"

#include <cmath>

#include "formats/dispatch/snapshot_writer.hpp"
#include "formats/dispatch/to_snapshot.hpp"
#include "lib/io/shared_spool.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

struct ShardFile {
  ShardFile(ConvertResult::Shard& shard, Sink& sink, const OutputPlan& plan, std::size_t buffer_size)
      : output(shard), frame(sink, plan), out(frame, buffer_size) {}

  ConvertResult::Shard& output;
  SnapshotFrame frame;
  Output out;
  std::optional<std::uint64_t> db;
};

struct ShardFiles {
  std::deque<ShardFile> all;
  std::vector<ShardFile*> owners = std::vector<ShardFile*>(slot_count);
};

// A batch is encoded in one piece, and its records go to their shards when it is committed.
class ShardWriter final : public RecordWriter {
 public:
  ShardWriter(SnapshotJob& job, std::size_t input, ShardFiles& files) : records_(job, input), files_(files) {}

  void write(const Record& record, RecordReader& reader) override {
    if (!records_.keeps(record)) return;
    const bool is_key = record.kind == RecordKind::key;
    const std::uint64_t start = batch_.size();
    records_.write(batch_.out(), record, reader);
    if (batch_.size() > start)
      encoded_.push_back(
          {is_key ? files_.owners[slot_of(record.name)] : nullptr, record.db, start, batch_.size() - start});
  }

  void commit() override {
    records_.commit();
    for (const EncodedRecord& record : encoded_) {
      if (record.owner == nullptr) {
        for (ShardFile& file : files_.all) copy(record, file.out);
        continue;
      }
      if (record.owner->db != record.db) record.owner->out.write(select_bytes(record.db));
      record.owner->db = record.db;
      ++record.owner->output.keys;
      copy(record, record.owner->out);
    }
    encoded_.clear();
    batch_.clear();
  }

 private:
  struct EncodedRecord {
    ShardFile* owner;  // Null for all.
    std::uint64_t db;
    std::uint64_t start;
    std::uint64_t size;
  };

  void copy(const EncodedRecord& record, Output& out) { batch_.read(record.start, record.size).drain(out); }

  SnapshotRecordWriter records_;
  ShardFiles& files_;
  Spool batch_{4 * mib};
  std::vector<EncodedRecord> encoded_;
};

const Release& split_into_snapshots(const Selection& selection, std::span<ConvertResult::Shard> shards,
                                    std::span<Sink* const> sinks, const ConvertParams& params) {
  NullSink nowhere;
  const Release& release = release_that_holds(selection, params);
  SnapshotJob job(selection, nowhere, params, release);
  ShardFiles files;
  const std::size_t buffer_size = params.resources.memory.shard_buffer(shards.size());
  for (std::size_t index = 0; index < shards.size(); ++index) {
    ShardFile& file = files.all.emplace_back(shards[index], *sinks[index], job.plan, buffer_size);
    for (const SlotRange range : shards[index].slots)
      std::fill_n(&files.owners[range.first], range.last - range.first + 1, &file);
  }
  const auto make_writer = [&](OrderedOutput&, std::size_t input) {
    return std::make_unique<ShardWriter>(job, input, files);
  };
  selection.render_to(nowhere, params.resources.threads, make_writer);
  job.gate.finish();
  for (ShardFile& file : files.all) {
    file.out.flush();
    file.frame.finish();
  }
  return release;
}

// Returns the number of keys.
std::uint64_t convert_draft(const SharedSpool::Stream& draft, const std::string& name, Sink& sink,
                            const ConvertParams& params) {
  File copy = File::temporary();
  draft.copy_to(copy);
  DataFile snapshot(name, params.resources.memory, {.fetch = [&](const std::string&) { return std::move(copy); }});
  return convert(std::array{&snapshot}, sink, params).keys;
}

}  // namespace

std::vector<SlotRange> even_slot_ranges(std::size_t count) {
  const float share = static_cast<float>(slot_count) / static_cast<float>(count);
  std::vector<SlotRange> ranges;
  float cursor = 0;
  for (std::uint64_t first = 0; ranges.size() < count; cursor += share) {
    const bool is_last = ranges.size() + 1 == count;
    ranges.push_back(
        {first, is_last ? slot_count - 1 : static_cast<std::uint64_t>(std::lround(cursor + share - 1))});
    first = ranges.back().last + 1;
  }
  return ranges;
}

// Other formats are made from temporary snapshots, one at a time. So are compressed snapshots, if there are many.
Written convert_to_shards(std::span<DataFile* const> inputs, ShardOutputs& outputs, ConvertParams params) {
  auto& [shards, files] = outputs;
  const bool has_room =
      !files.front().is_compressed() || params.resources.memory.has_room_for_compressors(shards.size());
  const bool is_direct = params.format == OutputFormat::rdb && has_room;
  std::optional<SharedSpool> spool;
  if (!is_direct) spool.emplace();
  std::deque<SharedSpool::Stream> drafts;
  std::vector<Sink*> sinks;
  sinks.reserve(files.size());
  for (OutputFile& file : files) sinks.push_back(spool ? static_cast<Sink*>(&drafts.emplace_back(*spool)) : &file);
  Written written{.release = &split_into_snapshots(Selection(inputs, params), shards, sinks, params)};

  params.filter = {};
  params.edits = {};
  params.on_conflict = OnConflict::fail;
  for (std::size_t index = 0; index < drafts.size(); ++index) {
    if (params.format == OutputFormat::rdb) {
      drafts[index].copy_to(files[index]);
    } else {
      shards[index].keys = convert_draft(drafts[index], fmt::format("shard {}", index + 1), files[index], params);
    }
    files[index].end_compression();
  }
  for (const ConvertResult::Shard& shard : shards) written.keys += shard.keys;
  return written;
}

File join_snapshots(std::span<DataFile* const> inputs, const Filter& filter, const Resources& resources,
                    std::string_view advice) {
  File joined = File::temporary();
  try {
    convert(inputs, joined,
            {.format = OutputFormat::rdb, .filter = filter, .must_load = false, .resources = resources});
  } catch (const Error& error) {
    const bool is_about_joining = error.code() == ErrorCode::duplicate_key ||
                                  error.code() == ErrorCode::duplicate_function ||
                                  error.code() == ErrorCode::data_loss || error.code() == ErrorCode::bad_argument;
    if (!is_about_joining) throw;
    fail_in(error.place(), error.code(), "{} (for that, {})", error.message(), advice);
  }
  return joined;
}

}  // namespace rdbkit
