// A row for each element of each key.
#pragma once

#include "lib/analysis/tables/element_rows.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/render.hpp"

namespace rdbkit {

class CsvValuesWriter final : public RecordWriter, private ElementRows {
 public:
  static std::string header(bool decodes);

  CsvValuesWriter(Output& out, LossGate& gate, const Resources& resources, InputLosses* decoding_losses)
      : ElementRows(resources, decoding_losses), out_(out), losses_(gate) {}

  void write(const Record& record, RecordReader& reader) override;
  void commit() override { losses_.commit(); }

 private:
  void on_row(const ElementRow& row) override;

  Output& out_;
  LossGate::Batch losses_;
  NullSink nowhere_;
  Output key_cells_{nowhere_, SIZE_MAX};
};

}  // namespace rdbkit
