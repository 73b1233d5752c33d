#include "convert/shards.hpp"

#include <cmath>
#include <deque>

#include "convert/snapshot_writer.hpp"
#include "convert/to_snapshot.hpp"
#include "io/shared_spool.hpp"
#include "snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

struct ShardFile {
  ShardFile(ShardOutput& shard, Sink& sink, const OutputPlan& plan, std::size_t buffer_size)
      : output(shard), frame(sink, plan), out(frame, buffer_size) {}

  ShardOutput& output;
  SnapshotFrame frame;
  Output out;
  std::optional<std::uint64_t> db;
};

struct ShardFiles {
  std::deque<ShardFile> all;
  std::vector<ShardFile*> owners = std::vector<ShardFile*>(slot_count);
};

// A batch is encoded in one piece, and dealt out in its turn.
class ShardWriter final : public RecordWriter {
 public:
  ShardWriter(SnapshotJob& job, std::size_t input, ShardFiles& files) : records_(job, input), files_(files) {}

  void write(const Record& record, RecordReader& reader) override {
    if (!records_.keeps(record)) return;
    const bool is_key = record.kind == RecordKind::key;
    const std::uint64_t start = batch_.size();
    records_.write(batch_.out(), record, reader);
    if (batch_.size() > start)
      pieces_.push_back(
          {is_key ? files_.owners[slot_of(record.name)] : nullptr, record.db, start, batch_.size() - start});
  }

  void commit() override {
    records_.commit();
    for (const Piece& piece : pieces_) {
      if (piece.owner == nullptr) {
        for (ShardFile& file : files_.all) copy(piece, file.out);
        continue;
      }
      if (piece.owner->db != piece.db) piece.owner->out.write(select_bytes(piece.db));
      piece.owner->db = piece.db;
      ++piece.owner->output.keys;
      copy(piece, piece.owner->out);
    }
    pieces_.clear();
    batch_.clear();
  }

 private:
  struct Piece {
    ShardFile* owner;  // Null for all.
    std::uint64_t db;
    std::uint64_t start;
    std::uint64_t size;
  };

  void copy(const Piece& piece, Output& out) { batch_.read(piece.start, piece.size).drain(out); }

  SnapshotRecordWriter records_;
  ShardFiles& files_;
  Spool batch_{4 * mib};
  std::vector<Piece> pieces_;
};

const Release& split_into_snapshots(const Selection& selection, std::span<ShardOutput> shards,
                                    std::span<Sink* const> sinks, const ConvertParams& options,
                                    const LossCallback& on_loss) {
  NullSink nowhere;
  const Release& release = release_that_holds(selection, options);
  SnapshotJob job(selection, nowhere, options, release, on_loss);
  ShardFiles files;
  const std::size_t buffer_size = options.resources.memory.shard_buffer(shards.size());
  for (std::size_t index = 0; index < shards.size(); ++index) {
    ShardFile& file = files.all.emplace_back(shards[index], *sinks[index], job.plan, buffer_size);
    for (const SlotRange range : shards[index].slots)
      std::fill_n(&files.owners[range.first], range.last - range.first + 1, &file);
  }
  const auto make_writer = [&](OrderedOutput&, std::size_t input) {
    return std::make_unique<ShardWriter>(job, input, files);
  };
  selection.render_to(nowhere, options.resources.threads, make_writer);
  job.gate.finish();
  for (ShardFile& file : files.all) {
    file.out.flush();
    file.frame.finish();
  }
  return release;
}

void write_from_draft(ShardOutput& shard, const SharedSpool::Stream& draft, const std::string& name,
                      const ConvertParams& options, const LossCallback& on_loss) {
  if (options.format == OutputFormat::rdb) return draft.copy_to(*shard.file);
  File copy = File::temporary();
  draft.copy_to(copy);
  DataFile snapshot(name, options.resources.memory, {.fetch = [&](const std::string&) { return std::move(copy); }});
  shard.keys = convert(std::array{&snapshot}, *shard.file, options, on_loss).keys;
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
Written convert_to_shards(std::span<DataFile* const> inputs, std::span<ShardOutput> shards, ConvertParams options,
                          const LossCallback& on_loss) {
  options.is_for_shards = true;
  const bool has_room =
      !shards.front().file->is_compressed() || options.resources.memory.has_room_for_compressors(shards.size());
  const bool is_direct = options.format == OutputFormat::rdb && has_room;
  std::optional<SharedSpool> spool;
  if (!is_direct) spool.emplace();
  std::deque<SharedSpool::Stream> drafts;
  std::vector<Sink*> sinks;
  for (const ShardOutput& shard : shards)
    sinks.push_back(spool ? static_cast<Sink*>(&drafts.emplace_back(*spool)) : shard.file);
  Written written{.release =
                      &split_into_snapshots(Selection(inputs, options, on_loss), shards, sinks, options, on_loss)};

  options.filter = {};
  options.edits = {};
  options.on_conflict.reset();
  for (std::size_t index = 0; index < drafts.size(); ++index) {
    write_from_draft(shards[index], drafts[index], fmt::format("shard {}", index + 1), options, on_loss);
    shards[index].file->end_compression();
  }
  for (const ShardOutput& shard : shards) written.keys += shard.keys;
  return written;
}

File join_snapshots(std::span<DataFile* const> inputs, const Filter& filter, const Resources& resources,
                    std::string_view advice) {
  File joined = File::temporary();
  try {
    convert(inputs, joined,
            {.format = OutputFormat::rdb, .filter = filter, .must_load = false, .resources = resources},
            [](const Loss&) {});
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
