#pragma once

#include <functional>

#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/wrapping_reader.hpp"

namespace rdbkit {

// What one edit makes of each record. Each reader has its own.
class RecordEdit {
 public:
  struct Result {
    bool keeps = true;
    ValueEditor* editor = nullptr;
  };

  virtual ~RecordEdit() = default;
  // Views that it puts in the record must last until the next call.
  virtual Result apply(Record& record, RecordReader& reader) = 0;
};

using MakeEdit = std::function<std::unique_ptr<RecordEdit>()>;

// A data set with one edit applied. The input must outlive it.
class EditedData final : public DataSetLayer {
 public:
  EditedData(DataSet& input, MakeEdit make_edit) : DataSetLayer(input), make_edit_(std::move(make_edit)) {}

  std::unique_ptr<RecordReader> read() override;
  std::unique_ptr<RecordReader> make_record_reader() override;

 private:
  MakeEdit make_edit_;
};

}  // namespace rdbkit
