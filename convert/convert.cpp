#include "convert/convert.hpp"

#include "convert/to_commands.hpp"
#include "convert/to_payload.hpp"
#include "convert/to_snapshot.hpp"
#include "convert/to_tables.hpp"
#include "json/records/sorted_writer.hpp"
#include "snapshot/records/render.hpp"
#include "snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

class SortingWriter final : public RecordWriter {
 public:
  explicit SortingWriter(SortedJsonWriter& sorted) : sorted_(sorted) {}
  void write(const Record& record, RecordReader& reader) override { sorted_.add(record, reader); }

 private:
  SortedJsonWriter& sorted_;
};

// JSON has a place for a cached script only among the aux fields.
class ScriptNoticer final : public RecordWriter {
 public:
  ScriptNoticer(std::unique_ptr<RecordWriter> writer, const ConvertParams& options)
      : writer_(std::move(writer)), options_(options) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::aux && is_cached_script(record) && !options_.with_metadata) {
      options_.warnings->add({"the cached scripts are left out", "--metadata keeps them"});
    }
    writer_->write(record, reader);
  }
  void commit() override { writer_->commit(); }

 private:
  std::unique_ptr<RecordWriter> writer_;
  const ConvertParams& options_;
};

void convert_to_json(const Selection& selection, Sink& sink, const ConvertParams& options) {
  const JsonStyle style{.as_array = options.format == OutputFormat::json, .metadata = options.with_metadata};
  JsonArraySink array(sink);
  Sink& records = style.as_array ? array : sink;
  RepeatCheck::Shared repeats(options.resources);
  if (options.sort) {
    SortedJsonWriter sorted(style, options.resources.memory, repeats);
    selection.render_to(records, 1, [&](OrderedOutput&, std::size_t) {
      return std::make_unique<ScriptNoticer>(std::make_unique<SortingWriter>(sorted), options);
    });
    sorted.write_to(records);
  } else {
    selection.render_to(records, options.resources.threads, [&](OrderedOutput& output, std::size_t) {
      return std::make_unique<ScriptNoticer>(std::make_unique<JsonRecordWriter>(output.out(), style, &repeats),
                                             options);
    });
  }
  if (style.as_array) array.close();
}

// A snapshot by itself is an AOF, from Redis 4.0 on.
const Release* convert_to_aof(const Selection& selection, Sink& sink, const ConvertParams& options,
                              const LossCallback& on_loss) {
  const Release* release = release_for(selection.inputs(), options.target);
  if (options.is_for_folder || release == nullptr || release->has(Feature::aof_preambles))
    return &convert_to_snapshot(selection, sink, options, on_loss);
  return convert_to_commands(selection, sink, options, on_loss);
}

}  // namespace

Written convert(std::span<DataFile* const> inputs, Sink& sink, const ConvertParams& options,
                const LossCallback& on_loss) {
  const Selection selection(inputs, options, on_loss);
  const Release* release = nullptr;
  switch (options.format) {
    case OutputFormat::json:
    case OutputFormat::jsonl: convert_to_json(selection, sink, options); break;
    case OutputFormat::resp: release = convert_to_commands(selection, sink, options, on_loss); break;
    case OutputFormat::rdb: release = &convert_to_snapshot(selection, sink, options, on_loss); break;
    case OutputFormat::aof: release = convert_to_aof(selection, sink, options, on_loss); break;
    case OutputFormat::payload: release = &convert_to_payload(selection, sink, options, on_loss); break;
    case OutputFormat::csv: convert_to_csv(selection, sink, options, on_loss); break;
    case OutputFormat::sqlite: convert_to_sqlite(selection, sink, options, on_loss); break;
  }
  return {selection.written_keys(), release, selection.lost_keys()};
}

}  // namespace rdbkit
