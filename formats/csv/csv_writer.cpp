#include "csv/csv_writer.hpp"

#include "base/display.hpp"
#include "base/utf8.hpp"
#include "io/base64.hpp"

namespace rdbkit {
namespace {

// CSV has no escapes, so what a terminal would act on, or a loader would choke on, cannot stand in it.
bool is_text(std::string_view key) {
  while (!key.empty()) {
    const CodePoint character = key[0] >= ' ' && key[0] <= '~' ? CodePoint{U'a', 1} : first_code_point(key);
    const bool is_space = character.value == '\t' || character.value == '\r' || character.value == '\n';
    if (character.size == 0 || (is_unprintable(character.value) && !is_space)) return false;
    key.remove_prefix(character.size);
  }
  return true;
}

// A leading apostrophe keeps a spreadsheet from running the cell. A key that starts with one gets a second, so that
// taking one off always gives the key back.
bool needs_apostrophe(std::string_view key) {
  const std::size_t first = key.find_first_not_of(' ');
  return first != std::string_view::npos &&
         std::string_view("=+-@'\t\r\n").find(key[first]) != std::string_view::npos;
}

void write_key(Output& out, std::string_view key) {
  if (key.starts_with(base64_prefix) || !is_text(key)) return write_base64(out, key);
  // Some spreadsheets split at semicolons and tabs too, and some loaders trim what is not quoted.
  const auto is_special = [](char byte) { return byte <= ' ' || byte == ',' || byte == '"' || byte == ';'; };
  const bool quote =
      key.empty() || std::any_of(key.begin(), key.end(), [&](char byte) { return byte > 0 && is_special(byte); });
  if (quote) out.put('"');
  if (needs_apostrophe(key)) out.put('\'');
  for (std::size_t at = key.find('"'); at != std::string_view::npos; at = key.find('"')) {
    out.write(key.substr(0, at + 1));
    out.put('"');
    key.remove_prefix(at + 1);
  }
  out.write(key);
  if (quote) out.put('"');
}

}  // namespace

void CsvWriter::write(const Record& record, RecordReader& reader) {
  if (record.kind != RecordKind::key) return;
  const KeySize& size = meter_.measure(record, reader);
  out_.write_decimal(record.db);
  out_.put(',');
  write_key(out_, record.name);
  out_.put(',');
  out_.write(name_of(record.type));
  out_.put(',');
  if (record.encoding != Encoding::automatic) out_.write(name_of(record.encoding));
  out_.put(',');
  out_.write_decimal(size.elements);
  out_.put(',');
  if (const auto file_bytes = file_bytes_of(record, reader)) out_.write_decimal(*file_bytes);
  out_.put(',');
  if (record.expires_at_ms) out_.write_decimal(*record.expires_at_ms);
  out_.put(',');
  out_.write_decimal(size.memory_bytes);
  out_.put('\n');
}

}  // namespace rdbkit
