#include "formats/dispatch/output_formats.hpp"

#include <fmt/format.h>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

// clang-format off
constexpr auto format_specs = std::to_array<FormatSpec>({
    {.format = OutputFormat::json, .name = "json", .description = "a JSON array",
     .write = convert_to_json, .takes_sort = true, .takes_metadata = true, .takes_decode = true},
    {.format = OutputFormat::jsonl, .name = "jsonl", .other_name = "ndjson", .description = "JSON lines",
     .write = convert_to_json, .takes_sort = true, .takes_metadata = true, .takes_decode = true},
    {.format = OutputFormat::csv, .name = "csv", .description = "CSV",
     .write = convert_to_csv, .estimates_memory = true, .takes_values = true, .takes_decode = true},
    {.format = OutputFormat::sqlite, .name = "sqlite", .other_name = "sqlite3", .description = "an SQLite database",
     .write = convert_to_sqlite, .is_binary = true, .estimates_memory = true, .takes_decode = true,
     .takes_by_pattern = true},
    {.format = OutputFormat::parquet, .name = "parquet", .description = "Parquet",
     .write = convert_to_parquet, .is_binary = true, .estimates_memory = true, .takes_values = true,
     .takes_decode = true, .takes_by_pattern = true},
    {.format = OutputFormat::resp, .name = "resp", .description = "commands",
     .write = convert_to_commands, .purpose = Purpose::send, .is_binary = true, .takes_no_restore = true},
    {.format = OutputFormat::rdb, .name = "rdb", .description = "a snapshot",
     .write = convert_to_snapshot, .purpose = Purpose::save, .is_binary = true},
    {.format = OutputFormat::aof, .name = "aof", .description = "an AOF",
     .write = convert_to_aof, .purpose = Purpose::save, .is_binary = true, .takes_aof_name = true},
    {.format = OutputFormat::payload, .name = "payload", .description = "a DUMP payload",
     .write = convert_to_payload, .purpose = Purpose::save, .is_binary = true, .takes_shards = false},
});
// clang-format on

}  // namespace

std::span<const FormatSpec> output_formats() { return format_specs; }

const FormatSpec& spec_of(OutputFormat format) {
  return *std::ranges::find(format_specs, format, &FormatSpec::format);
}

std::optional<OutputFormat> parse_format(std::string_view name) {
  for (const FormatSpec& spec : format_specs) {
    if (!name.empty() && (name == spec.name || name == spec.other_name)) return spec.format;
  }
  return std::nullopt;
}

std::string format_names(const std::function<bool(const FormatSpec&)>& test) {
  std::vector<std::string_view> names;
  for (const FormatSpec& spec : format_specs) {
    if (!test || test(spec)) names.push_back(spec.name);
  }
  if (names.size() == 1) return std::string(names.front());
  return fmt::format("{} or {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

void check_options_apply(OutputFormat format, const ConvertOptions& options) {
  const FormatSpec& spec = spec_of(format);
  const auto check = [&](std::string_view option, bool FormatSpec::*takes_it) {
    if (!(spec.*takes_it)) fail(ErrorCode::bad_argument, "{} is for {} output", option, format_names(takes_it));
  };
  if (options.shards) check("--shards", &FormatSpec::takes_shards);
  if (options.sort) check("--sort", &FormatSpec::takes_sort);
  if (options.metadata) check("--metadata", &FormatSpec::takes_metadata);
  if (options.values) check("--values", &FormatSpec::takes_values);
  if (options.decode) check("--decode", &FormatSpec::takes_decode);
  if (options.by_pattern) check("--by-pattern", &FormatSpec::takes_by_pattern);
  if (options.by_pattern && (options.values || options.shards))
    fail(ErrorCode::bad_argument,
         "--by-pattern cannot go with --values or --shards; it has all the values, in one set of tables");
  if (options.decode && spec.takes_values && !options.values && !options.by_pattern)
    fail(ErrorCode::bad_argument,
         "--decode: a row for each key has no value; add --values, for a row for each element");
  if (options.no_restore) check("--no-restore", &FormatSpec::takes_no_restore);
  if (options.aof_name) check("--aof-name", &FormatSpec::takes_aof_name);

  const bool shapes_output = options.target || !Settings::all_change_data(options.settings);
  const bool estimates_memory = options.filter.min_size > 0 || (spec.estimates_memory && !options.values);
  if (shapes_output && !spec.is_for_a_server() && !estimates_memory) {
    fail(ErrorCode::bad_argument,
         "--target and --set are for {} output; add --to, or name the output .rdb or .resp",
         format_names(&FormatSpec::is_for_a_server));
  }
}

}  // namespace rdbkit
