// The shape of every job that turns records into output.
#pragma once

#include "lib/io/ordered_output.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// Writes records in one format. Each worker has its own.
class RecordWriter {
 public:
  virtual ~RecordWriter() = default;
  // The record's value can be read from `reader`.
  virtual void write(const Record& record, RecordReader& reader) = 0;
  // As for a Consumer.
  virtual void end_batch() {}
  // After each batch, in file order and one worker at a time, before the batch's last output is delivered.
  virtual void commit() {}
};

using WriterFactory = std::function<std::unique_ptr<RecordWriter>(OrderedOutput&)>;

// After an error, the output has received the records that came before it.
void render(RecordReader& reader, SharedOutput& output, unsigned threads, const WriterFactory& make_writer);

// The same for the next record alone.
void render_one(RecordReader& reader, SharedOutput& output, const WriterFactory& make_writer);

// Selects a database just before something is written to it,
// so that one whose keys are all left out is never named.
class DbHeading {
 public:
  using Spell = std::string (*)(std::uint64_t db);

  DbHeading(OrderedOutput& output, Spell spell) : output_(output), spell_(spell) {}

  void select(std::uint64_t db) {
    if (db == db_ && output_.has_heading()) return;
    db_ = db;
    output_.write_heading(spell_(db));
  }

 private:
  OrderedOutput& output_;
  Spell spell_;
  std::uint64_t db_ = 0;
};

}  // namespace rdbkit
