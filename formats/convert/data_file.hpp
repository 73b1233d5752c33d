#pragma once

#include "io/input_file.hpp"
#include "snapshot/data_set.hpp"
#include "snapshot/trailer.hpp"

namespace rdbkit {

// A file or a pipe that holds a snapshot or JSON, told apart by content.
class DataFile final : public DataSet {
 public:
  struct Callbacks {
    ProgressCallback progress;
    std::function<void(const std::string& file, const Trailer&)> on_trailer;  // Called once at most.
  };

  DataFile(const std::string& path, std::uint64_t memory_limit, Callbacks callbacks = {});

  bool is_json() const { return is_json_; }
  InputFile& file() { return file_; }

  const std::string& name() const override { return file_.name(); }
  const Release* writer() const override { return writer_; }
  std::unique_ptr<RecordReader> read() override;
  void finish(RecordReader& reader) override;
  bool is_rereadable() const override { return file_.is_rereadable() && !utf16_; }
  void make_rereadable() override;
  std::uint64_t size() const override { return file_.size(); }
  RecordReader& read_record_at(std::uint64_t offset) override;

 private:
  Input text();

  Callbacks callbacks_;
  InputFile file_;
  std::uint64_t memory_limit_;
  const Release* writer_;
  bool is_json_;
  std::optional<std::endian> utf16_;
  std::unique_ptr<RecordReader> record_reader_;
};

}  // namespace rdbkit
