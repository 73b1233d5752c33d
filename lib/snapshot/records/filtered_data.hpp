#pragma once

#include <functional>
#include <mutex>

#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {

// A data set without the records that a filter leaves out.
class FilteredData final : public DataSetLayer {
 public:
  struct Counts {
    std::uint64_t left_out_keys = 0;
    std::uint64_t left_out_others = 0;
    std::uint64_t left_out_key_bytes = 0;  // In a snapshot.
    std::uint64_t expired_keys = 0;        // Those that were left out for no other reason.
    std::uint64_t left_out_libraries = 0;
    bool lacks_search_data = false;  // For `drop_search_data`. What is empty does not count.
  };

  // The input and the filter must outlive it. The filter's tests of contents are left to `make_test`.
  FilteredData(DataSet& input, const Filter& filter, MakeKeyTest make_test = {})
      : DataSetLayer(input), filter_(filter), make_test_(std::move(make_test)) {}

  const Filter& filter() const { return filter_; }
  // Of the latest reading, once that is over. All are 0 if the filter keeps everything.
  const Counts& counts() const { return counts_; }

  std::unique_ptr<RecordReader> read() override;
  // For records that have passed the filter before.
  std::unique_ptr<RecordReader> make_record_reader() override;

 private:
  class Reader;

  const Filter& filter_;
  MakeKeyTest make_test_;
  std::mutex counts_mutex_;
  Counts counts_;
};

}  // namespace rdbkit
