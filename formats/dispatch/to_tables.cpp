#include "formats/csv/csv_writer.hpp"
#include "formats/csv/values_writer.hpp"
#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/selection.hpp"
#include "formats/sqlite/sqlite_writer.hpp"

namespace rdbkit {
namespace {

// A key with no element has no row.
class EmptyKeyCounter final : public RecordWriter {
 public:
  EmptyKeyCounter(const Selection& selection, Output& out, LossGate& gate, const ConvertParams& params)
      : selection_(selection), out_(out), writer_(out, gate, params.resources, params.decoding_losses) {}

  void write(const Record& record, RecordReader& reader) override {
    const std::uint64_t start = out_.position();
    writer_.write(record, reader);
    if (record.kind == RecordKind::key && out_.position() == start) selection_.note_lost_key();
  }
  void commit() override { writer_.commit(); }

 private:
  const Selection& selection_;
  Output& out_;
  CsvValuesWriter writer_;
};

}  // namespace

const Release* convert_to_csv(const Selection& selection, Sink& sink, const ConvertParams& params) {
  LossGate gate(sink, "a table", params.allow_loss, params.on_loss);
  gate.write(params.options.values ? CsvValuesWriter::header(params.options.decode) : CsvWriter::header);
  const auto make_writer = [&](OrderedOutput& output, std::size_t input) -> std::unique_ptr<RecordWriter> {
    if (params.options.values) return std::make_unique<EmptyKeyCounter>(selection, output.out(), gate, params);
    return std::make_unique<CsvWriter>(output.out(), selection.inputs()[input]->writer(), params.filter.server);
  };
  selection.render_to(gate, params.resources.threads, make_writer);
  gate.finish();
  return nullptr;
}

const Release* convert_to_sqlite(const Selection& selection, Sink& sink, const ConvertParams& params) {
  LossGate gate(sink, "a table", params.allow_loss, params.on_loss);
  SqliteWriter::Tables tables(params.decoding_losses);
  selection.render_to(gate, 1, [&](OrderedOutput&, std::size_t input) {
    return std::make_unique<SqliteWriter>(tables, selection.inputs()[input]->writer(), params.filter.server, gate,
                                          params.resources);
  });
  gate.finish();
  tables.finish(sink);
  return nullptr;
}

}  // namespace rdbkit
