// The one exception that rdbkit throws, and its codes.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

// What went wrong. `validate` gives its findings the same codes; docs/validation.md explains each.
// The names stay from release to release. The numbers may change, so do not store them.
enum class ErrorCode {
  io,
  bad_argument,
  empty_file,
  zeroed,
  not_rdb,
  truncated,
  unsupported_version,
  unknown_tag,
  opaque_module,
  bad_length,
  string_too_long,
  bad_lzf,
  bad_ziplist,
  bad_listpack,
  bad_intset,
  bad_zipmap,
  bad_quicklist,
  bad_score,
  bad_expiry,
  bad_stream,
  bad_array,
  bad_module,
  bad_metadata,
  bad_function,
  bad_aux,
  bad_checksum,
  bad_hyperloglog,
  duplicate_key,
  duplicate_member,
  duplicate_field,
  duplicate_function,
  unsorted_zset,
  stream_order,
  stream_counters,
  empty_collection,
  empty_node,
  trailing_bytes,
  dangling_prefix,
  wide_form,
  wrong_size_hint,
  wrong_slot,
  db_out_of_range,
  tag_too_new,
  obsolete_form,
  target_version,
  target_tag,
  target_backlen,
  bad_json,
  data_loss,
  bad_command,
  bad_compression,
  bad_manifest,
  bad_template,
  bad_bitmap,
  text_mode_copy,
  unchecked,
};

// The code as it is spelled above, such as "bad_ziplist".
std::string_view name_of(ErrorCode code);

// Where something is. Each part is present when it is known.
struct Place {
  std::string file;
  std::optional<std::uint64_t> offset;  // Bytes from the start of the input.
  std::optional<std::uint64_t> line;    // In text input, from 1.
  std::optional<std::uint64_t> db;
  std::optional<std::string> key;
  bool covers_whole_file = false;  // It is all zeros, or shorter than a header.
};

// An error makes a server refuse the file, crash, or give wrong answers. A warning is harmless, or is refused only
// by releases other than the one in question.
enum class Severity { warning, error };

// What is wrong with an input, or what was lost, where that is a result and is not thrown.
struct Finding {
  Severity severity = Severity::error;
  ErrorCode code = ErrorCode::io;
  Place place;
  std::string message;             // As Error::message().
  bool is_cluster_rule = false;    // Only a cluster node would object.
  bool is_failed_command = false;  // Of an AOF. The command is whole, and fails when it is run.
};

class Error : public std::exception {
 public:
  Error(ErrorCode code, std::string message, std::optional<std::uint64_t> offset = std::nullopt);
  Error(ErrorCode code, std::string message, Place place);

  ErrorCode code() const { return code_; }
  const Place& place() const { return place_; }
  // The cause alone, as a plain sentence. Its wording may change between releases.
  const std::string& message() const { return message_; }
  // Place, cause and code on one line that is safe to print on a terminal:
  //   dump.rdb: offset 4107, key "cart:9": hash field needs 40 bytes, found 3 [truncated]
  const char* what() const noexcept override { return line_.c_str(); }

  // Fills in the parts of the place that are still unknown.
  void add_place(const Place& outer);

 private:
  void compose();

  ErrorCode code_;
  std::string message_;
  Place place_;
  std::string line_;
};

}  // namespace rdbkit
