#include "formats/dispatch/data_file.hpp"

#include "formats/json/records/record_reader.hpp"
#include "lib/base/display.hpp"
#include "lib/io/utf16.hpp"
#include "lib/snapshot/open/file_names.hpp"

namespace rdbkit {
namespace {

// With nothing but space to go by, the name decides: an empty a.jsonl is a data set with no keys, but an empty
// a.json, dump.rdb or pipe is a failure that must not pass for one.
bool looks_like_json(std::string_view opening, const std::string& name) {
  const std::string characters = opening_as_utf8(opening);
  const std::size_t first = characters.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  if (first != std::string_view::npos && (characters[first] == '{' || characters[first] == '[')) return true;
  const std::string lower = lower_case(uncompressed_name(name));
  const bool is_named_lines = lower.ends_with(".jsonl") || lower.ends_with(".ndjson");
  if (first == std::string_view::npos) return is_named_lines;
  return (is_named_lines || lower.ends_with(".json")) && !parse_header(opening) && characters[first] >= ' ';
}

}  // namespace

DataFile::DataFile(const std::string& path, MemoryBudget memory, ReadingOptions options)
    : SnapshotFile(path, std::move(options)),
      memory_(memory),
      is_json_(!manifest() && looks_like_json(file().opening(), file().name())),
      is_utf16_(is_json_ && has_utf16_mark(file().opening())) {}

Input DataFile::text() { return as_utf8(file().read(), name(), ErrorCode::bad_json); }

void DataFile::replace_by(File snapshot) {
  SnapshotFile::replace_by(std::move(snapshot));
  is_json_ = false;
  is_utf16_ = false;
}

std::unique_ptr<RecordReader> DataFile::read() {
  return is_json_ ? std::make_unique<JsonReader>(text(), name(), memory_, *options().warnings, options().now)
                  : SnapshotFile::read();
}

void DataFile::make_rereadable() {
  if (!is_utf16_) return SnapshotFile::make_rereadable();
  file().replace_by_copy_of(text());
  is_utf16_ = false;
}

std::unique_ptr<RecordReader> DataFile::make_record_reader() {
  if (!is_json_) return SnapshotFile::make_record_reader();
  return std::make_unique<JsonReader>(Input(), name(), memory_, *options().warnings, options().now);
}

}  // namespace rdbkit
