#include "formats/csv/csv_writer.hpp"
#include "formats/csv/values_writer.hpp"
#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/selection.hpp"
#include "formats/parquet/parquet_tables.hpp"
#include "formats/sqlite/sqlite_tables.hpp"
#include "formats/tables/key_rows.hpp"
#include "lib/io/shared_spool.hpp"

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

// The tables of SQLite or Parquet, from their survey to their rows.
class TableJob {
 public:
  TableJob(const Selection& selection, const ConvertParams& params, TableChoice choice)
      : selection_(selection), params_(params), choice_(choice) {
    choice_.decoding_losses = params.decoding_losses;
    if (params.options.by_pattern)
      choice_.patterns = &patterns_.emplace(selection.data_sets(), params.options.decode, params.resources.threads);
  }

  std::vector<TableLayout> tables() const { return choice_.tables(); }

  void write_rows(RowSink& sink) const {
    LossGate gate(sink, "a table", params_.allow_loss, params_.on_loss);
    if (patterns_) {
      Output out(sink);
      RowWriter rows(out);
      patterns_->write_index(rows);
      out.flush();
    }
    const KeyRows::Job job{choice_, params_.filter.server, params_.resources, gate,
                           [this] { selection_.note_lost_key(); }};
    selection_.render_to(gate, params_.resources.threads, [&](OrderedOutput& output, std::size_t input) {
      return std::make_unique<KeyRows>(output.out(), job, selection_.inputs()[input]->writer());
    });
    gate.finish();
  }

 private:
  const Selection& selection_;
  const ConvertParams& params_;
  TableChoice choice_;
  std::optional<PatternTables> patterns_;
};

void write_parquet(const TableJob& job, std::span<Sink* const> sinks, const Resources& resources) {
  ParquetTables files(job.tables(), sinks, std::min(resources.threads, resources.memory.row_groups_at_once()));
  job.write_rows(files);
  files.finish();
}

// The files are drafted in one spool, since there may be more of them than we can have open.
void write_parquet_folder(const TableJob& job, const OutputFolder& folder, const Resources& resources) {
  const std::vector<TableLayout> tables = job.tables();
  SharedSpool spool;
  std::deque<SharedSpool::Stream> drafts;
  std::vector<Sink*> sinks;
  while (sinks.size() < tables.size()) sinks.push_back(&drafts.emplace_back(spool));
  write_parquet(job, sinks, resources);
  for (std::size_t table = 0; table < tables.size(); ++table) {
    const std::unique_ptr<OutputFile> file = folder.create(tables[table].name + ".parquet");
    drafts[table].copy_to(*file);
    file->commit();
  }
}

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
  const TableJob job(selection, params, {.has_key_ids = true});
  SqliteTables database(job.tables(), params.resources.threads);
  job.write_rows(database);
  database.finish(sink);
  return nullptr;
}

const Release* convert_to_parquet(const Selection& selection, Sink& sink, const ConvertParams& params) {
  if (params.table_folder != nullptr) {
    write_parquet_folder(TableJob(selection, params, {}), *params.table_folder, params.resources);
    return nullptr;
  }
  const bool has_values = params.options.values;
  std::array<Sink*, 2> sinks{};
  sinks[has_values ? elements_table : keys_table] = &sink;
  write_parquet(TableJob(selection, params, {.has_keys = !has_values, .has_elements = has_values}), sinks,
                params.resources);
  return nullptr;
}

}  // namespace rdbkit
