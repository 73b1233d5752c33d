#include "snapshot/records/filtered_data.hpp"

#include "snapshot/records/wrapping_reader.hpp"

namespace rdbkit {

class FilteredData::Reader final : public WrappingReader {
 public:
  Reader(std::unique_ptr<RecordReader> inner, FilteredData& data)
      : WrappingReader(std::move(inner)), data_(data), test_(data.make_test_ ? data.make_test_() : KeyTest()) {}

 private:
  Choice choose(const Record& record, RecordReader& reader) override {
    const bool is_key = record.kind == RecordKind::key;
    if (data_.filter_.keeps(record) && (!is_key || !test_ || test_(record, reader))) {
      if (is_key) ++counts_.kept_keys;
      return {&record};
    }
    reader.skip_value();
    if (is_key) {
      ++counts_.left_out_keys;
      counts_.left_out_key_bytes += file_bytes_of(record, reader).value_or(0);
    } else {
      ++counts_.left_out_others;
    }
    return {};
  }

  std::unique_ptr<WrappingReader> wrap(std::unique_ptr<RecordReader> batch_reader) const override {
    return std::make_unique<Reader>(std::move(batch_reader), data_);
  }

  void on_end() override {
    const std::lock_guard lock(data_.counts_mutex_);
    Counts& total = data_.counts_;
    total.kept_keys += counts_.kept_keys;
    total.left_out_keys += counts_.left_out_keys;
    total.left_out_others += counts_.left_out_others;
    total.left_out_key_bytes += counts_.left_out_key_bytes;
    counts_ = {};
  }

  FilteredData& data_;
  KeyTest test_;
  Counts counts_;
};

std::unique_ptr<RecordReader> FilteredData::read() {
  counts_ = {};
  if (filter_.keeps_everything()) return input_.read();
  return std::make_unique<Reader>(input_.read(), *this);
}

}  // namespace rdbkit
