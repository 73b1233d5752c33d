#include "convert/to_tables.hpp"

#include "csv/csv_writer.hpp"
#include "csv/values_writer.hpp"
#include "sqlite/sqlite_writer.hpp"

namespace rdbkit {

void convert_to_csv(const Selection& selection, Sink& sink, const ConvertParams& options,
                    const LossCallback& on_loss) {
  LossGate gate(sink, "a table", options.allow_loss, on_loss);
  gate.write(options.with_values ? CsvValuesWriter::header : CsvWriter::header);
  selection.render_to(gate, options.resources.threads,
                      [&](OrderedOutput& output, std::size_t input) -> std::unique_ptr<RecordWriter> {
                        if (options.with_values) return std::make_unique<CsvValuesWriter>(output.out(), gate);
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
    return std::make_unique<SqliteWriter>(tables, selection.inputs()[input]->writer(), options.filter.server, gate);
  });
  gate.finish();
  tables.finish(sink);
}

}  // namespace rdbkit
