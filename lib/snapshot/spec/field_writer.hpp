// The primitive fields of a snapshot, in their shortest forms. field_reader.hpp has the layouts.
#pragma once

#include <rdbkit/value.hpp>

#include "lib/encoding/lzf_compressor.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

void write_long_length(Output& out, std::uint64_t length);

inline void write_length(Output& out, std::uint64_t length) {
  if (length < 64) {
    out.put(static_cast<char>(length));
  } else {
    write_long_length(out, length);
  }
}

inline void write_tag(Output& out, std::uint8_t tag) { out.write_number(tag); }
void write_id(Output& out, StreamId id);
void write_raw_id(Output& out, StreamId id);
void write_text_double(Output& out, double value);

class StringWriter {
 public:
  explicit StringWriter(bool compression) : compression_(compression) {}

  // As a server does: as an integer if it is one of 32 bits, else compressed if that is worth it, else as it is.
  void write(Output& out, Element string);
  // Compressed, whatever the setting, if that saves `min_saving` bytes. False, with nothing written, if not.
  bool write_compressed(Output& out, std::string_view bytes, std::size_t min_saving);
  // With its tag.
  void write_module_item(Output& out, const ModuleItem& item);

 private:
  bool compression_;
  LzfCompressor lzf_;
};

}  // namespace rdbkit
