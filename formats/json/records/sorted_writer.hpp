#pragma once

#include "formats/json/records/record_writer.hpp"
#include "lib/io/memory_budget.hpp"
#include "lib/io/sorter.hpp"

namespace rdbkit {

// Canonical JSON: equal data gives equal text. Records are ordered by kind, database and key, and members and
// fields by their bytes. Nothing is written until all has been seen; what passes the memory limit waits in
// temporary files.
class SortedJsonWriter {
 public:
  SortedJsonWriter(JsonStyle style, MemoryBudget memory, RepeatCheck::Shared& repeats);

  void add(const Record& record, RecordReader& reader);
  void write_to(Sink& sink);

 private:
  Spool text_{64 * kib};  // Of one record.
  JsonRecordWriter json_;
  Sorter members_;
  Sorter records_;
  Spool long_texts_;
};

}  // namespace rdbkit
