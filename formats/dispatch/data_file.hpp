#pragma once

#include "lib/io/memory_budget.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

// A file or a pipe that holds a snapshot or JSON, told apart by content.
class DataFile final : public SnapshotFile {
 public:
  DataFile(const std::string& path, MemoryBudget memory, ReadingOptions options = {});

  bool is_json() const { return is_json_; }

  void replace_by(File snapshot) override;
  std::unique_ptr<RecordReader> read() override;
  bool is_rereadable() const override { return SnapshotFile::is_rereadable() && !is_utf16_; }
  void make_rereadable() override;
  // So that read() can be called again. Only a pipe has to be copied for that.
  void make_restartable() {
    if (!file().can_restart()) make_rereadable();
  }
  std::unique_ptr<RecordReader> make_record_reader() override;

 private:
  Input text();

  MemoryBudget memory_;
  bool is_json_;
  bool is_utf16_;
};

}  // namespace rdbkit
