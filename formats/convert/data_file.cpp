#include "convert/data_file.hpp"

#include "base/display.hpp"
#include "io/utf16.hpp"
#include "json/record_reader.hpp"
#include "snapshot/decoder.hpp"

namespace rdbkit {
namespace {

// With nothing but space to go by, the name decides: an empty a.jsonl is a data set with no keys, but an empty
// a.json, dump.rdb or pipe is a failure that must not pass for one.
bool looks_like_json(std::string_view opening, const std::string& name) {
  Input text = Input(opening);
  if (const auto order = utf16_order(opening)) text = utf16_to_utf8(Input(opening), *order);
  const std::string_view characters = text.peek(opening.size());
  const std::size_t first = characters.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  if (first != std::string_view::npos && (characters[first] == '{' || characters[first] == '[')) return true;
  const std::string lower = lower_case(name);
  const bool is_named_lines = lower.ends_with(".jsonl") || lower.ends_with(".ndjson");
  if (first == std::string_view::npos) return is_named_lines;
  return (is_named_lines || lower.ends_with(".json")) && !parse_header(opening) && characters[first] >= ' ';
}

}  // namespace

DataFile::DataFile(const std::string& path, std::uint64_t memory_limit, Callbacks callbacks)
    : callbacks_(std::move(callbacks)),
      file_(path, callbacks_.progress),
      memory_limit_(memory_limit),
      writer_(writer_of(file_.opening())),
      is_json_(looks_like_json(file_.opening(), path)),
      utf16_(is_json_ ? utf16_order(file_.opening()) : std::nullopt) {}

Input DataFile::text() { return utf16_ ? utf16_to_utf8(file_.read(), *utf16_) : file_.read(); }

std::unique_ptr<RecordReader> DataFile::read() {
  if (is_json_) return std::make_unique<JsonReader>(text(), name(), memory_limit_);
  return std::make_unique<Decoder>(file_.read(), name());
}

void DataFile::finish(RecordReader& reader) {
  Decoder* decoder = reader.as_decoder();
  if (decoder == nullptr || !callbacks_.on_trailer) return;
  const auto on_trailer = std::exchange(callbacks_.on_trailer, nullptr);
  if (const std::optional<Trailer> trailer = read_trailer(decoder->input())) on_trailer(name(), *trailer);
}

void DataFile::make_rereadable() {
  if (is_rereadable()) return;
  file_.replace_by_copy_of(text());
  utf16_.reset();
}

RecordReader& DataFile::read_record_at(std::uint64_t offset) {
  if (is_json_) {
    if (!record_reader_) record_reader_ = std::make_unique<JsonReader>(Input(), name(), memory_limit_);
    static_cast<JsonReader&>(*record_reader_).restart_at_record(file_.read_from(offset));
  } else {
    const Decoder::Context context{.format = writer_ != nullptr ? writer_->format : Format()};
    if (!record_reader_) record_reader_ = std::make_unique<Decoder>(Input(), name(), context);
    record_reader_->as_decoder()->restart(file_.read_from(offset), context);
  }
  return *record_reader_;
}

}  // namespace rdbkit
