#pragma once

#include <memory>

#include "lib/snapshot/records/record_reader.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// An input of any format, for the jobs that read it more than once.
class DataSet {
 public:
  virtual ~DataSet() = default;

  virtual const std::string& name() const = 0;
  // The release that wrote it, if it is a snapshot with a header that we know.
  virtual const Release* writer() const = 0;
  // From the start. The data set must outlive the reader.
  virtual std::unique_ptr<RecordReader> read() = 0;

  virtual bool is_rereadable() const = 0;
  // Copies a pipe to a temporary file. Call it before read().
  virtual void make_rereadable() = 0;

  // All that follows only if it is rereadable.
  virtual std::uint64_t size() const = 0;
  // Safe to call from several threads.
  virtual Input bytes_from(std::uint64_t offset) const = 0;
  // One that has no input until restart_at_record() gives it some of those bytes.
  virtual std::unique_ptr<RecordReader> make_record_reader() = 0;

  // Such a reader at `offset`. It lasts until the next call.
  RecordReader& read_record_at(std::uint64_t offset) {
    if (!record_reader_) record_reader_ = make_record_reader();
    record_reader_->restart_at_record(bytes_from(offset));
    return *record_reader_;
  }
  // Ends the life of that reader, which may hold a long string.
  void release_record() { record_reader_.reset(); }

 private:
  std::unique_ptr<RecordReader> record_reader_;
};

// The base of one that gives the records of another, filtered or edited. That must outlive it.
class DataSetLayer : public DataSet {
 public:
  const std::string& name() const final { return input_.name(); }
  const Release* writer() const final { return input_.writer(); }
  bool is_rereadable() const final { return input_.is_rereadable(); }
  void make_rereadable() final { input_.make_rereadable(); }
  std::uint64_t size() const final { return input_.size(); }
  Input bytes_from(std::uint64_t offset) const final { return input_.bytes_from(offset); }

 protected:
  explicit DataSetLayer(DataSet& input) : input_(input) {}
  DataSet& input() const { return input_; }

 private:
  DataSet& input_;
};

}  // namespace rdbkit
