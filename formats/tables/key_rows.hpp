// Keys as rows of the tables `keys` and `elements`, or of their pattern's. docs/querying.md has the columns.
#pragma once

#include "formats/tables/pattern_row.hpp"
#include "lib/analysis/memory/key_meter.hpp"
#include "lib/analysis/tables/element_rows.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/render.hpp"

namespace rdbkit {

// Which tables an output has.
struct TableChoice {
  // They stand at keys_table and so on, whether they get rows or not.
  std::vector<TableLayout> tables() const;

  bool has_keys = true;
  bool has_elements = true;
  bool has_key_ids = false;                // Or else each element has its key's database, name and type.
  InputLosses* decoding_losses = nullptr;  // If set, values are decoded.
  const PatternTables* patterns = nullptr;
};

class KeyRows final : public RecordWriter, private ElementRows {
 public:
  struct Job {
    const TableChoice& choice;
    const ServerModel& server;
    const Resources& resources;
    LossGate& gate;
    std::function<void()> on_key_without_row;
  };

  // `writer` is the release that wrote the input, if that is known.
  KeyRows(Output& out, const Job& job, const Release* writer);

  void write(const Record& record, RecordReader& reader) override;
  void commit() override { losses_.commit(); }

 private:
  void write_key(const Record& key, RecordReader& reader);
  void write_key_row(const Record& key, const KeySize& size, const RecordReader& reader);
  void on_row(const ElementRow& row) override;
  void write_owner();
  void write_position(const ElementRow& row);

  const Job& job_;
  RowWriter rows_;
  KeyMeter meter_;
  LossGate::Batch losses_;
  std::optional<PatternRow> pattern_row_;
  const Record* record_ = nullptr;
  bool has_element_row_ = false;
};

}  // namespace rdbkit
