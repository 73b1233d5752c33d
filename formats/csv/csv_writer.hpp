// An inventory of the keys, one to a row.
#pragma once

#include "lib/analysis/memory/key_meter.hpp"
#include "lib/snapshot/records/render.hpp"

namespace rdbkit {

class CsvWriter final : public RecordWriter {
 public:
  static constexpr std::string_view header =
      "db,key,type,encoding,elements,file_bytes,expires_at_ms,memory_bytes\n";

  // `writer` is the release that wrote the input, if that is known.
  CsvWriter(Output& out, const Release* writer, const ServerModel& server) : out_(out), meter_(writer, server) {}

  void write(const Record& record, RecordReader& reader) override;

 private:
  Output& out_;
  KeyMeter meter_;
};

}  // namespace rdbkit
