// An inventory of the keys, one to a row, quoted as in RFC 4180.
#pragma once

#include "snapshot/render.hpp"

namespace rdbkit {

class CsvWriter final : public RecordWriter {
 public:
  static constexpr std::string_view header = "db,key,type,encoding,elements,file_bytes,expires_at_ms\n";

  explicit CsvWriter(Output& out) : out_(out) {}

  void write(const Record& record, RecordReader& reader) override;

 private:
  Output& out_;
};

}  // namespace rdbkit
