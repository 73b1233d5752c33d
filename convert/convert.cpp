#include "convert/convert.hpp"

#include "convert/to_payload.hpp"
#include "convert/to_snapshot.hpp"
#include "csv/csv_writer.hpp"
#include "json/records/sorted_writer.hpp"
#include "resp/resp_writer.hpp"
#include "snapshot/records/render.hpp"

namespace rdbkit {
namespace {

class SortingWriter final : public RecordWriter {
 public:
  explicit SortingWriter(SortedJsonWriter& sorted) : sorted_(sorted) {}
  void write(const Record& record, RecordReader& reader) override { sorted_.add(record, reader); }

 private:
  SortedJsonWriter& sorted_;
};

class CommandWriter final : public RecordWriter {
 public:
  CommandWriter(OrderedOutput& output, const Release* release, const Settings& settings, LossGate& gate)
      : db_(output, resp_select), resp_(output.out(), release, settings), losses_(gate) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::key) db_.select(record.db);
    losses_.add(resp_.write(record, reader), reader);
  }
  void commit() override { losses_.commit(); }

 private:
  DbHeading db_;
  RespWriter resp_;
  LossGate::Batch losses_;
};

void convert_to_json(const Selection& selection, Sink& sink, const ConvertOptions& options) {
  const JsonStyle style{.as_array = options.format == OutputFormat::json, .with_metadata = options.with_metadata};
  JsonArraySink array(sink);
  Sink& records = style.as_array ? array : sink;
  if (options.sort) {
    SortedJsonWriter sorted(style, options.resources.memory);
    selection.render_to(records, 1,
                        [&](OrderedOutput&, std::size_t) { return std::make_unique<SortingWriter>(sorted); });
    sorted.write_to(records);
  } else {
    selection.render_to(records, options.resources.threads, [&](OrderedOutput& output, std::size_t) {
      return std::make_unique<JsonRecordWriter>(output.out(), style);
    });
  }
  if (style.as_array) array.close();
}

void convert_to_resp(const Selection& selection, Sink& sink, const ConvertOptions& options,
                     const LossCallback& on_loss) {
  const Release* release = release_for(selection.inputs(), options.target);
  const auto write_to = [&](Sink& destination) {
    LossGate gate(destination, commands_for(release), options.allow_loss, on_loss);
    selection.render_to(gate, options.resources.threads, [&](OrderedOutput& output, std::size_t) {
      return std::make_unique<CommandWriter>(output, release, options.settings, gate);
    });
    gate.finish();
  };
  // A server should not get half of a data set that is then refused.
  // Where that is likely, a dry run finds out first.
  const auto inputs = selection.inputs();
  const auto is_doubtful = [&](const DataFile* input) {
    return input->writer() == nullptr || (release != nullptr && !release->loads(input->writer()->format));
  };
  if (options.output_is_live && !options.allow_loss && std::any_of(inputs.begin(), inputs.end(), is_doubtful) &&
      selection.is_rereadable()) {
    NullSink nowhere;
    write_to(nowhere);
  }
  write_to(sink);
}

}  // namespace

void convert(std::span<DataFile* const> inputs, Sink& sink, const ConvertOptions& options,
             const LossCallback& on_loss) {
  // An input that is neither JSON nor a snapshot fails at its first record, and should before anything is written.
  for (DataFile* input : inputs) {
    if (!input->is_json() && input->writer() == nullptr) input->read()->next();
  }
  const Selection selection(inputs, options);
  switch (options.format) {
    case OutputFormat::json:
    case OutputFormat::jsonl: return convert_to_json(selection, sink, options);
    case OutputFormat::resp: return convert_to_resp(selection, sink, options, on_loss);
    case OutputFormat::rdb: return convert_to_snapshot(selection, sink, options, on_loss);
    case OutputFormat::payload: return convert_to_payload(selection, sink, options, on_loss);
    case OutputFormat::csv:
      sink.write(CsvWriter::header);
      return selection.render_to(sink, options.resources.threads, [&](OrderedOutput& output, std::size_t input) {
        return std::make_unique<CsvWriter>(output.out(), inputs[input]->writer());
      });
  }
}

}  // namespace rdbkit
