#include "formats/parquet/parquet_tables.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t group_bytes = 4 * mib;

}  // namespace

ParquetTables::ParquetTables(std::vector<TableLayout> tables, std::span<Sink* const> sinks, unsigned groups_at_once)
    : tables_(std::move(tables)),
      groups_at_once_(groups_at_once),
      files_(tables_.size()),
      open_groups_(tables_.size()) {
  for (std::size_t table = 0; table < tables_.size(); ++table) {
    if (sinks[table] != nullptr) files_[table] = std::make_unique<ParquetFile>(tables_[table], *sinks[table]);
  }
}

void ParquetTables::on_frame(const RowFrame& frame, std::string_view cells) {
  constexpr std::size_t max_open_bytes = 8 * group_bytes;
  open_groups_[frame.table] += cells;
  open_bytes_ += cells.size();
  if (open_groups_[frame.table].size() >= group_bytes) return end_group(frame.table);
  if (open_bytes_ < max_open_bytes) return;
  const auto largest = std::ranges::max_element(open_groups_, {}, &std::string::size);
  end_group(static_cast<std::size_t>(largest - open_groups_.begin()));
}

void ParquetTables::end_group(std::size_t table) {
  if (open_groups_[table].empty()) return;
  open_bytes_ -= open_groups_[table].size();
  std::unique_ptr<RowGroupEncoder> encoder = free_encoder();
  encoder->take_cells(open_groups_[table]);
  if (table != last_table_) open_groups_[last_table_].shrink_to_fit();
  last_table_ = table;

  const std::launch when = groups_at_once_ > 1 ? std::launch::async : std::launch::deferred;
  std::future<RowGroup> group =
      std::async(when, &RowGroupEncoder::encode, encoder.get(), std::cref(tables_[table]));
  encodings_.push_back({table, std::move(encoder), std::move(group)});
}

std::unique_ptr<RowGroupEncoder> ParquetTables::free_encoder() {
  constexpr std::size_t max_kept_bytes = 8 * group_bytes;
  if (encodings_.size() >= groups_at_once_) {
    std::unique_ptr<RowGroupEncoder> used = write_oldest_group();
    if (used->capacity() <= max_kept_bytes) return used;
  }
  return std::make_unique<RowGroupEncoder>();
}

std::unique_ptr<RowGroupEncoder> ParquetTables::write_oldest_group() {
  Encoding oldest = std::move(encodings_.front());
  encodings_.pop_front();
  files_[oldest.table]->add(oldest.group.get());
  return std::move(oldest.encoder);
}

void ParquetTables::finish() {
  for (std::size_t table = 0; table < tables_.size(); ++table) end_group(table);
  while (!encodings_.empty()) write_oldest_group();
  for (const std::unique_ptr<ParquetFile>& file : files_) {
    if (file) file->finish();
  }
}

}  // namespace rdbkit
