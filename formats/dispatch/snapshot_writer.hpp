#pragma once

#include "formats/dispatch/selection.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/encode/load_check.hpp"

namespace rdbkit {

// What the workers share that write the records of a selection for one release.
struct SnapshotJob {
  SnapshotJob(const Selection& selection, Sink& sink, const ConvertParams& params, const Release& release);

  const Selection& source;
  Warnings& warnings;
  OutputPlan plan;
  LossGate gate;
  std::optional<LoadCheck> check;  // None for a snapshot that only we will read.
  Holders* holders = nullptr;      // If set, it is narrowed to the releases that hold all that was read.
  Holders first_holders;           // What that was at the start.
  std::atomic<bool> has_other_encodings = false;  // Than the records of JSON ask for.
};

// It leaves selecting a database to its user.
class SnapshotRecordWriter final {
 public:
  SnapshotRecordWriter(SnapshotJob& job, std::size_t input);

  bool keeps(const Record& record) const {
    return record.kind == RecordKind::key || job_.plan.keeps(record, is_first_input_);
  }
  // From now on write() may stop after the first part of a long value that it checks and copies.
  void allow_parts() { allows_parts_ = job_.plan.copying == OutputPlan::Copying::all; }
  void write(Output& out, const Record& record, RecordReader& reader);
  void write_later_part(Output& out, const Record& key, RecordReader& reader);
  void commit();

 private:
  void note_encoding(const Record& key);

  SnapshotJob& job_;
  bool is_first_input_;
  bool is_json_;
  bool allows_parts_ = false;
  Encoder encoder_;
  LossGate::Batch losses_;
  Holders holders_;
  std::optional<LoadCheck::Batch> checks_;
};

}  // namespace rdbkit
