// The tables `keys` and `elements`. docs/querying.md has their columns.
#pragma once

#include "formats/sqlite/database.hpp"
#include "lib/analysis/memory/key_meter.hpp"
#include "lib/analysis/tables/element_rows.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/render.hpp"

namespace rdbkit {

// One at a time can write to the tables.
class SqliteWriter final : public RecordWriter, private ElementRows {
 public:
  class Tables {
   public:
    // With `decoding_losses`, values are decoded, and `elements` has the column `format`.
    explicit Tables(InputLosses* decoding_losses);
    void finish(Sink& sink);

   private:
    friend SqliteWriter;

    InputLosses* decoding_losses_;
    Database database_;
    std::int64_t last_key_id_ = 0;
  };

  // `writer` is the release that wrote the input, if that is known.
  SqliteWriter(Tables& tables, const Release* writer, const ServerModel& server, LossGate& gate,
               const Resources& resources);

  void write(const Record& record, RecordReader& reader) override;
  void commit() override { losses_.commit(); }

 private:
  void on_row(const ElementRow& row) override;

  Tables& tables_;
  bool is_in_key_ = false;  // A search index belongs to none.
  KeyMeter meter_;
  LossGate::Batch losses_;
  Database::Statement add_key_;
  Database::Statement add_element_;
};

}  // namespace rdbkit
