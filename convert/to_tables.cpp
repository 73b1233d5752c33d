#include "convert/to_tables.hpp"

#include "csv/csv_writer.hpp"
#include "csv/values_writer.hpp"
#include "sqlite/sqlite_writer.hpp"

namespace rdbkit {
namespace {

// A key with no element has no row.
class RowlessKeyNoticer final : public RecordWriter {
 public:
  RowlessKeyNoticer(const Selection& selection, Output& out, LossGate& gate, const Resources& resources)
      : selection_(selection), out_(out), writer_(out, gate, resources) {}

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

void convert_to_csv(const Selection& selection, Sink& sink, const ConvertParams& options,
                    const LossCallback& on_loss) {
  LossGate gate(sink, "a table", options.allow_loss, on_loss);
  gate.write(options.with_values ? CsvValuesWriter::header : CsvWriter::header);
  selection.render_to(gate, options.resources.threads,
                      [&](OrderedOutput& output, std::size_t input) -> std::unique_ptr<RecordWriter> {
                        if (options.with_values)
                          return std::make_unique<RowlessKeyNoticer>(selection, output.out(), gate,
                                                                     options.resources);
                        return std::make_unique<CsvWriter>(output.out(), selection.inputs()[input]->writer(),
                                                           options.filter.server);
                      });
  gate.finish();
}

void convert_to_sqlite(const Selection& selection, Sink& sink, const ConvertParams& options,
                       const LossCallback& on_loss) {
  LossGate gate(sink, "a table", options.allow_loss, on_loss);
  SqliteWriter::Tables tables;
  selection.render_to(gate, 1, [&](OrderedOutput&, std::size_t input) {
    return std::make_unique<SqliteWriter>(tables, selection.inputs()[input]->writer(), options.filter.server, gate,
                                          options.resources);
  });
  gate.finish();
  tables.finish(sink);
}

}  // namespace rdbkit
