// The one writer of records. Its output needs a header in front and an end mark behind; SnapshotFrame adds those.
#pragma once

#include <functional>

#include "lib/base/clock.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/encode/blob_adapter.hpp"
#include "lib/snapshot/encode/collection_encoder.hpp"
#include "lib/snapshot/encode/module_adapter.hpp"
#include "lib/snapshot/encode/output_plan.hpp"
#include "lib/snapshot/encode/stream_encoder.hpp"
#include "lib/snapshot/encode/table_encoder.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/records/element_expiries.hpp"
#include "lib/snapshot/spec/checksum.hpp"

namespace rdbkit {

// A value that is encoded for the release already.
struct ReadyValue {
  Layout layout;
  std::function<void(Output&, StringWriter&)> write;
};

// Where the value of a record comes from.
struct ValueSource {
  ValueSource() = default;
  // As an aggregate it would be zeroed whole, which takes long for each key.
  template <std::invocable<ValueVisitor&> Read>
  ValueSource(Read reads) : read(std::move(reads)) {}  // NOLINT(google-explicit-constructor)
  static ValueSource of(RecordReader& reader) {
    ValueSource source([&reader](ValueVisitor& visitor) { reader.read_value(visitor); });
    source.stored = reader.stored_value();
    source.reader = &reader;
    return source;
  }

  void walk(ValueVisitor& visitor) const;
  void copy_to(Sink& sink, BlobRewriter* rewriter) const;
  bool may_have_element_expiries() const { return reader == nullptr || reader->may_have_element_expiries(); }

  std::function<void(ValueVisitor&)> read;
  RecordReader* reader = nullptr;  // If that is what it reads.
  StoredValue* stored = nullptr;   // If set, the stored bytes are copied where the plan says so.
  std::optional<ReadyValue> ready;
  ForwardingVisitor* watcher = nullptr;  // If set, it sees the elements either way.
  // If set, a plain copy may end after the first part of a long value, and then clears this. The caller copies the rest.
  bool* is_last_part = nullptr;
};

class Encoder {
 public:
  explicit Encoder(const OutputPlan& plan) : Encoder(plan, plan.writer) {}
  // For one of several inputs, whose writer may be null.
  Encoder(const OutputPlan& plan, const Release* input_writer);
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;

  // These two return what the release could not hold, which has been left out.
  // Writes nothing for a header, an end, a database selection, or a hint that the release lacks.
  LostParts write(Output& out, const Record& record, const ValueSource& value);
  // A key as RESTORE takes it, but for the footer: no name and no expiry.
  LostParts write_payload(Output& out, const Record& key, const ValueSource& value);
  // Of the last record.
  const ValueTraits& traits() const { return traits_; }
  // Of the last key that was written.
  Encoding encoding() const { return encoding_; }

 private:
  LostParts write_adapted(Output& out, const Record& record, const ValueSource& value, OutputPlan::Form form);
  LostParts write_key(Output& out, const Record& key, const ValueSource& value, OutputPlan::Form form);
  bool must_adapt(const Record& record) { return !record.module.empty() && modules_ && modules_->start(record); }
  bool buffer_collection(const Record& key, const ValueSource& value);
  bool keeps_dialect_of(const Record& key) const;
  Encoding wanted_encoding(const Record& key, const ValueSource& value) const;
  void write_prefix(Output& out, const Record& key) const;
  void write_metadata(Output& out, const Record& key);
  void write_module_items(Output& out, const ValueSource& value);
  void write_other(Output& out, const Record& record, const ValueSource& value);
  bool has_opcode(std::uint8_t opcode) const;

  OutputPlan plan_;
  const Release& release_;
  StringWriter strings_;
  BlobAdapter adapter_;
  std::optional<ModuleAdapter> modules_;  // If the plan has a need for it.
  CollectionBuffer collection_;
  CollectionEncoder collections_;
  TableEncoder tables_;
  StreamEncoder streams_;
  ExpiredElementRemover remover_{present_time()};
  ValueTraits traits_;
  Encoding encoding_ = Encoding::automatic;
};

// The record that selects a database.
std::string select_bytes(std::uint64_t db);

// What surrounds the records of a snapshot. They are written through this sink, which keeps the checksum.
class SnapshotFrame final : public Sink {
 public:
  // Writes the header, and the name of the release if the plan has one.
  SnapshotFrame(Sink& sink, const OutputPlan& plan);

  void write(std::string_view bytes) override;
  // If the next write is of these very bytes, unchanged and where they lie, it takes this for their checksum.
  void expect(std::string_view bytes, const Crc64Piece& checksum) { expected_ = {bytes.data(), checksum}; }
  void finish();

 private:
  struct Expected {
    const char* start = nullptr;
    Crc64Piece checksum;
  };

  ChecksumSink checksum_;
  Expected expected_;
  bool has_checksum_field_;
  bool computes_checksum_;
};

}  // namespace rdbkit
