#pragma once

#include <memory>

#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// Changes a value on its way from a reader to a visitor. It may not give an expiry to an element that has none.
class ValueEditor {
 public:
  virtual ~ValueEditor() = default;
  // Returns the visitor that takes the original value, and gives the changed one to `out`.
  virtual CompleteVisitor& start(ValueVisitor& out) = 0;
};

// The base of every filter and edit. A subclass only chooses what becomes of each record. It has no say in how a
// value is handed out, so it cannot let the stored bytes of a value that it edits get past its editor.
class WrappingReader : public RecordReader {
 public:
  // A record that is left out becomes an other_hint, which every job ignores. To go on to the next one here would
  // keep the input from the other workers for as long as nothing matches.
  const Record* next() final;
  void read_value(ValueVisitor& visitor) final;
  void preview_value(ValueVisitor& visitor) final;
  void skip_value() final { inner_->skip_value(); }
  bool read_part(ValueVisitor& visitor) final;
  ValuePart part() const final { return inner_->part(); }
  StoredValue* stored_value() final;

  bool may_have_element_expiries() final { return inner_->may_have_element_expiries(); }
  Dialect dialect() const final { return inner_->dialect(); }
  Place place() const final { return inner_->place(); }
  std::optional<std::uint64_t> line() const final { return inner_->line(); }
  std::optional<std::uint64_t> offset_in_snapshot() const final { return inner_->offset_in_snapshot(); }
  std::uint64_t input_offset() const final { return inner_->input_offset(); }
  void restart_at_record(Input input) final { inner_->restart_at_record(std::move(input)); }
  bool can_continue() const final { return inner_->can_continue(); }
  void find_damage() final { inner_->find_damage(); }
  void finish() final { inner_->finish(); }
  std::unique_ptr<RecordReader> make_batch_reader() const final { return wrap(inner_->make_batch_reader()); }
  bool hand_over_batch(RecordReader& batch_reader) final;
  bool claim_batch(RecordReader& batch_reader) final;
  void prepare_batch() final { inner_->prepare_batch(); }

 protected:
  // Both must last until the next choice.
  struct Choice {
    const Record* record = nullptr;  // The one that was given, another in its place, or null to leave it out.
    ValueEditor* editor = nullptr;
  };

  explicit WrappingReader(std::unique_ptr<RecordReader> inner) : inner_(std::move(inner)) {}

  // It may preview the value through `reader`, and may read or skip one that it leaves out.
  virtual Choice choose(const Record& record, RecordReader& reader) = 0;
  // A reader like this one, for a worker's batches.
  virtual std::unique_ptr<WrappingReader> wrap(std::unique_ptr<RecordReader> batch_reader) const = 0;
  // After the last record of each batch, and of the input.
  virtual void on_end() {}

 private:
  std::unique_ptr<RecordReader> inner_;
  Choice choice_;
  bool is_unchanged_ = false;
  Record left_out_{.kind = RecordKind::other_hint};
};

}  // namespace rdbkit
