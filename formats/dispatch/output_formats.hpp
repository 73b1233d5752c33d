// The one table of output formats.
#pragma once

#include "formats/dispatch/conversion.hpp"

namespace rdbkit {

class Selection;

// What a job does with the data. Each row has the rules of those above it.
enum class Purpose {
  check,    // It goes on without what cannot be read, and reports that itself.
  look,     // That is a warning, and the job fails at its end. But one file of an AOF is refused.
  rewrite,  // Each loss needs consent beforehand.
  compare,  // The filters must leave a key.
  save,     // A server is to start on the result, so each exclusion must match too.
  send,     // To a running server, whose functions are left alone if keys are chosen.
};

// Returns the release that the output is for, or null if it is for none or for any.
using FormatWriter = const Release*(const Selection& selection, Sink& sink, const ConvertParams& params);
FormatWriter convert_to_json, convert_to_csv, convert_to_sqlite, convert_to_parquet, convert_to_commands,
    convert_to_snapshot, convert_to_aof, convert_to_payload;

struct FormatSpec {
  // Only then do --target and --set shape the output.
  bool is_for_a_server() const { return purpose >= Purpose::save; }

  OutputFormat format;
  std::string_view name;  // For --to, and as the extension of a file.
  std::string_view other_name;
  std::string_view description;
  FormatWriter* write = nullptr;
  Purpose purpose = Purpose::rewrite;
  bool is_binary = false;
  bool estimates_memory = false;  // Of each key, for which it takes --target and --set too.
  bool takes_shards = true;
  bool takes_sort = false;
  bool takes_metadata = false;
  bool takes_values = false;
  bool takes_decode = false;
  bool takes_by_pattern = false;
  bool takes_no_restore = false;
  bool takes_aof_name = false;
};

std::span<const FormatSpec> output_formats();
const FormatSpec& spec_of(OutputFormat format);
// By either of its names.
std::optional<OutputFormat> parse_format(std::string_view name);
// Of the formats that pass the test, or of all, as in "json, jsonl or csv".
std::string format_names(const std::function<bool(const FormatSpec&)>& test = {});
// Throws for an option that would do nothing, which shows that the user expects another format.
void check_options_apply(OutputFormat format, const ConvertOptions& options);

}  // namespace rdbkit
