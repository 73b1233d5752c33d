#pragma once

#include "io/input_file.hpp"
#include "snapshot/data_set.hpp"
#include "snapshot/trailer.hpp"

namespace rdbkit {

// A file or a pipe that holds a snapshot.
class SnapshotFile : public DataSet {
 public:
  struct Callbacks {
    ProgressCallback progress;
    std::function<void(const std::string& file, const Trailer&)> on_trailer;  // Not called again unless it throws.
  };

  explicit SnapshotFile(const std::string& path, Callbacks callbacks = {});

  InputFile& file() { return file_; }
  // From now on the input is this snapshot, under the same name.
  virtual void replace_by(File snapshot);

  const std::string& name() const override { return file_.name(); }
  const Release* writer() const override { return writer_; }
  std::unique_ptr<RecordReader> read() override;
  void finish(RecordReader& reader) override;
  bool is_rereadable() const override { return file_.is_rereadable(); }
  void make_rereadable() override { file_.make_rereadable(); }
  std::uint64_t size() const override { return file_.size(); }
  RecordReader& read_record_at(std::uint64_t offset) override;

 private:
  Callbacks callbacks_;
  InputFile file_;
  const Release* writer_;
  std::unique_ptr<RecordReader> record_reader_;
};

}  // namespace rdbkit
