#include "lib/snapshot/records/filtered_data.hpp"

#include "lib/snapshot/records/element_expiries.hpp"
#include "lib/snapshot/records/search_data.hpp"

namespace rdbkit {

class FilteredData::Reader final : public WrappingReader {
 public:
  // A record that has passed before only has to be edited.
  enum class Tests { records, nothing };

  Reader(std::unique_ptr<RecordReader> inner, FilteredData& data, Tests tests = Tests::records)
      : WrappingReader(std::move(inner)),
        data_(data),
        tests_records_(tests == Tests::records),
        test_(tests_records_ && data.make_test_ ? data.make_test_() : KeyTest()) {}

 private:
  Choice choose(const Record& record, RecordReader& reader) override {
    const bool is_key = record.kind == RecordKind::key;
    if (!tests_records_ || passes(record, reader)) {
      if (!is_key || !data_.filter_.options.drop_expired || !reader.may_have_element_expiries()) return {&record};
      ExpiryTally tally(data_.filter_.now);
      reader.preview_value(tally);
      if (tally.expired == 0) return {&record};
      if (tally.living > 0) return {&record, &remover_};
      ++counts_.expired_keys;
    }
    if (is_search_data(record) && !data_.filter_.drops_module_of(record))
      counts_.lacks_search_data |= !is_empty_search_data(record, reader);
    reader.skip_value();
    if (is_key) {
      ++counts_.left_out_keys;
      counts_.expired_keys += data_.filter_.drops_only_as_expired(record) ? 1U : 0U;
      counts_.left_out_key_bytes += file_bytes_of(record, reader).value_or(0);
    } else {
      ++counts_.left_out_others;
      counts_.left_out_libraries += record.kind == RecordKind::function ? 1U : 0U;
    }
    return {};
  }

  bool passes(const Record& record, RecordReader& reader) const {
    return data_.filter_.keeps(record) && (record.kind != RecordKind::key || !test_ || test_(record, reader));
  }

  std::unique_ptr<WrappingReader> wrap(std::unique_ptr<RecordReader> batch_reader) const override {
    return std::make_unique<Reader>(std::move(batch_reader), data_);
  }

  void on_end() override {
    const std::lock_guard lock(data_.counts_mutex_);
    Counts& total = data_.counts_;

    total.left_out_keys += counts_.left_out_keys;
    total.left_out_others += counts_.left_out_others;
    total.left_out_key_bytes += counts_.left_out_key_bytes;
    total.expired_keys += counts_.expired_keys;
    total.left_out_libraries += counts_.left_out_libraries;
    total.lacks_search_data |= counts_.lacks_search_data;
    counts_ = {};
  }

  FilteredData& data_;
  bool tests_records_;
  KeyTest test_;
  ExpiredElementRemover remover_{data_.filter_.now};
  Counts counts_;
};

std::unique_ptr<RecordReader> FilteredData::read() {
  counts_ = {};
  if (filter_.keeps_everything()) return input().read();
  return std::make_unique<Reader>(input().read(), *this);
}

std::unique_ptr<RecordReader> FilteredData::make_record_reader() {
  if (!filter_.options.drop_expired) return input().make_record_reader();
  return std::make_unique<Reader>(input().make_record_reader(), *this, Reader::Tests::nothing);
}

}  // namespace rdbkit
