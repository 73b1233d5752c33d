#include <utility>

#include <rdbkit/error.hpp>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {

std::string_view name_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::io: return "io";
    case ErrorCode::bad_argument: return "bad_argument";
    case ErrorCode::empty_file: return "empty_file";
    case ErrorCode::zeroed: return "zeroed";
    case ErrorCode::not_rdb: return "not_rdb";
    case ErrorCode::truncated: return "truncated";
    case ErrorCode::unsupported_version: return "unsupported_version";
    case ErrorCode::unknown_tag: return "unknown_tag";
    case ErrorCode::opaque_module: return "opaque_module";
    case ErrorCode::bad_length: return "bad_length";
    case ErrorCode::string_too_long: return "string_too_long";
    case ErrorCode::bad_lzf: return "bad_lzf";
    case ErrorCode::bad_ziplist: return "bad_ziplist";
    case ErrorCode::bad_listpack: return "bad_listpack";
    case ErrorCode::bad_intset: return "bad_intset";
    case ErrorCode::bad_zipmap: return "bad_zipmap";
    case ErrorCode::bad_quicklist: return "bad_quicklist";
    case ErrorCode::bad_score: return "bad_score";
    case ErrorCode::bad_expiry: return "bad_expiry";
    case ErrorCode::bad_stream: return "bad_stream";
    case ErrorCode::bad_array: return "bad_array";
    case ErrorCode::bad_module: return "bad_module";
    case ErrorCode::bad_metadata: return "bad_metadata";
    case ErrorCode::bad_function: return "bad_function";
    case ErrorCode::bad_aux: return "bad_aux";
    case ErrorCode::bad_checksum: return "bad_checksum";
    case ErrorCode::bad_hyperloglog: return "bad_hyperloglog";
    case ErrorCode::duplicate_key: return "duplicate_key";
    case ErrorCode::duplicate_member: return "duplicate_member";
    case ErrorCode::duplicate_field: return "duplicate_field";
    case ErrorCode::duplicate_function: return "duplicate_function";
    case ErrorCode::unsorted_zset: return "unsorted_zset";
    case ErrorCode::stream_order: return "stream_order";
    case ErrorCode::stream_counters: return "stream_counters";
    case ErrorCode::empty_collection: return "empty_collection";
    case ErrorCode::empty_node: return "empty_node";
    case ErrorCode::trailing_bytes: return "trailing_bytes";
    case ErrorCode::dangling_prefix: return "dangling_prefix";
    case ErrorCode::wide_form: return "wide_form";
    case ErrorCode::wrong_size_hint: return "wrong_size_hint";
    case ErrorCode::wrong_slot: return "wrong_slot";
    case ErrorCode::db_out_of_range: return "db_out_of_range";
    case ErrorCode::tag_too_new: return "tag_too_new";
    case ErrorCode::obsolete_form: return "obsolete_form";
    case ErrorCode::target_version: return "target_version";
    case ErrorCode::target_tag: return "target_tag";
    case ErrorCode::target_backlen: return "target_backlen";
    case ErrorCode::bad_json: return "bad_json";
    case ErrorCode::data_loss: return "data_loss";
    case ErrorCode::bad_command: return "bad_command";
    case ErrorCode::bad_compression: return "bad_compression";
    case ErrorCode::bad_manifest: return "bad_manifest";
    case ErrorCode::bad_template: return "bad_template";
    case ErrorCode::bad_bitmap: return "bad_bitmap";
    case ErrorCode::text_mode_copy: return "text_mode_copy";
    case ErrorCode::unchecked: return "unchecked";
  }
  return "unknown";
}

void throw_error(ErrorCode code, std::string message, Place place) {
  if (code == ErrorCode::io) throw SystemError(std::move(message), std::move(place));
  if (code == ErrorCode::bad_argument || code == ErrorCode::data_loss) {
    throw UsageError(code, std::move(message), std::move(place));
  }
  throw InputError(code, std::move(message), std::move(place));
}

std::string describe_position(const Place& place) {
  std::string text;
  const auto add = [&](const std::string& part) { text += text.empty() ? part : ", " + part; };
  if (place.line) {
    add(fmt::format("line {}", *place.line));
  } else if (place.offset) {
    add(fmt::format("offset {}", *place.offset));
  }
  if (place.db.value_or(0) != 0) add(fmt::format("db {}", *place.db));
  if (place.key) add("key " + in_quotes(*place.key));
  return text;
}

Error::Error(ErrorCode code, std::string message, std::optional<std::uint64_t> offset)
    : Error(code, std::move(message), Place{.offset = offset}) {}

Error::Error(ErrorCode code, std::string message, Place place)
    : code_(code), message_(std::move(message)), place_(std::move(place)) {
  compose();
}

void Error::add_place(const Place& outer) {
  if (place_.file.empty()) place_.file = outer.file;
  if (!place_.offset) place_.offset = outer.offset;
  if (!place_.line) place_.line = outer.line;
  if (!place_.db) place_.db = outer.db;
  if (!place_.key) place_.key = outer.key;
  place_.covers_whole_file |= outer.covers_whole_file;
  compose();
}

void Error::compose() {
  line_.clear();
  for (const std::string& part : {printable(place_.file), describe_position(place_)}) {
    if (!part.empty()) line_ += part + ": ";
  }
  line_ += fmt::format("{} [{}]", printable(message_), name_of(code_));
}

}  // namespace rdbkit
