#include "analysis/memory/size_filter.hpp"

#include "analysis/memory/key_meter.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

class ScoutedReader final : public RecordReader {
 public:
  ScoutedReader(std::unique_ptr<RecordReader> main, std::unique_ptr<RecordReader> scout, const Release* writer)
      : main_(std::move(main)), scout_(std::move(scout)), writer_(writer), meter_(writer) {}

  // Of the current key.
  std::uint64_t memory_bytes() {
    if (!memory_bytes_) memory_bytes_ = meter_.measure(*scouted_, *scout_).memory_bytes;
    return *memory_bytes_;
  }

  const Record* next() override {
    const Record* record = main_->next();
    scouted_ = scout_->next();
    memory_bytes_.reset();
    check_in_step(record == nullptr || (scouted_ != nullptr && scouted_->offset == record->offset));
    return record;
  }
  void read_value(ValueVisitor& visitor) override { main_->read_value(visitor); }
  void skip_value() override {
    main_->skip_value();
    scout_->skip_value();
  }
  Place place() const override { return main_->place(); }
  std::optional<std::uint64_t> line() const override { return main_->line(); }
  void find_damage() override { main_->find_damage(); }
  Decoder* as_decoder() override { return main_->as_decoder(); }

  std::unique_ptr<RecordReader> make_batch_reader() const override {
    return std::make_unique<ScoutedReader>(main_->make_batch_reader(), scout_->make_batch_reader(), writer_);
  }
  // Where a batch ends depends on the bytes alone, so both readers cut the same one.
  bool hand_over_batch(RecordReader& batch_reader) override {
    auto& batch = static_cast<ScoutedReader&>(batch_reader);
    const bool has_batch = main_->hand_over_batch(*batch.main_);
    check_in_step(scout_->hand_over_batch(*batch.scout_) == has_batch);
    return has_batch;
  }

 private:
  void check_in_step(bool is_in_step) const {
    if (!is_in_step) fail(ErrorCode::io, "{} has changed while it was being read", place().file);
  }

  std::unique_ptr<RecordReader> main_;
  std::unique_ptr<RecordReader> scout_;
  const Release* writer_;
  KeyMeter meter_;
  const Record* scouted_ = nullptr;
  std::optional<std::uint64_t> memory_bytes_;
};

}  // namespace

std::unique_ptr<RecordReader> read_for_filter(DataSet& input, const Filter& filter) {
  if (filter.min_size == 0) return input.read();
  input.make_rereadable();
  return std::make_unique<ScoutedReader>(input.read(), input.read(), input.writer());
}

bool is_large_enough(const Filter& filter, const Record& record, RecordReader& reader) {
  if (filter.min_size == 0 || record.kind != RecordKind::key) return true;
  return dynamic_cast<ScoutedReader&>(reader).memory_bytes() >= filter.min_size;
}

}  // namespace rdbkit
