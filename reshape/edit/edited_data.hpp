#pragma once

#include <functional>

#include "snapshot/records/data_set.hpp"
#include "snapshot/records/wrapping_reader.hpp"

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
class EditedData final : public DataSet {
 public:
  EditedData(DataSet& input, MakeEdit make_edit) : input_(input), make_edit_(std::move(make_edit)) {}

  const std::string& name() const override { return input_.name(); }
  const Release* writer() const override { return input_.writer(); }
  std::unique_ptr<RecordReader> read() override;
  bool is_rereadable() const override { return input_.is_rereadable(); }
  void make_rereadable() override { input_.make_rereadable(); }
  std::uint64_t size() const override { return input_.size(); }
  RecordReader& read_record_at(std::uint64_t offset) override;
  void release_record() override { input_.release_record(); }

 private:
  DataSet& input_;
  MakeEdit make_edit_;
  std::unique_ptr<RecordReader> record_reader_;
};

}  // namespace rdbkit
