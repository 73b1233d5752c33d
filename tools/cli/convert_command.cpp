#include <rdbkit/convert.hpp>

#include "lib/base/display.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"

namespace rdbkit {
namespace {

CLI::Validator format_name() {
  std::vector<std::string> names;
  for (const FormatSpec& format : output_formats()) names.emplace_back(format.name);
  const auto take_first_name = [](std::string& name) {
    if (const std::optional<OutputFormat> format = parse_format(name)) name = spec_of(*format).name;
  };
  return parsed_by(take_first_name) & CLI::IsMember(names);
}

void tell_of_shard(const ConvertResult::Shard& shard) {
  std::string slots;
  for (const SlotRange range : shard.slots)
    slots += fmt::format("{}{}-{}", slots.empty() ? "" : ",", range.first, range.last);
  tell_user(
      fmt::format("{}: {}, slots {}", printable(shard.name), counted(shard.keys, "key"), printable(slots, 200)));
}

struct ConvertArguments {
  std::vector<std::string> paths;
  std::string output = "-";
  ConvertOptions options;
};

void tell_what_was_written(const ConvertResult& result, const std::string& output) {
  if (result.passed_on_commands) {
    return tell_user(fmt::format("wrote an AOF with {} to {}; only a server can count its keys",
                                 counted(*result.passed_on_commands, "command"), printable(output)));
  }
  tell_user(fmt::format("wrote {} to {}, {} {}{}", counted(result.keys, "key"),
                        result.shards.empty() ? printable(output) : counted(result.shards.size(), "file"),
                        result.shards.size() > 1 ? "each as" : "as", spec_of(result.format).description,
                        result.target ? " for " + *result.target : ""));
}

ExitStatus convert_command(ConvertArguments& given) {
  take_seed_from_environment(given.options.filter, given.options.edit);
  const ProgressBar progress(given.options.run, given.output == "-");
  const std::vector<std::filesystem::path> paths(given.paths.begin(), given.paths.end());
  const ConvertResult result = convert(paths, given.output, given.options);
  for (const ConvertResult::Shard& shard : result.shards) tell_of_shard(shard);
  tell_of_masking(given.options.edit, {result.unmasked_words, result.frequent_masked_words, result.suggested_words,
                                       result.unreadable_values});
  if (given.output != "-" && is_terminal(Stream::messages)) tell_what_was_written(result, given.output);
  return status_for(result.is_whole);
}

}  // namespace

void add_convert_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<ConvertArguments>();
  ConvertOptions& options = given->options;
  CLI::App& command =
      *program.add_subcommand("convert", "Rewrite data as JSON, tables, commands, or for another release");
  command.footer(
      "  rdbkit convert dump.rdb -o dump.jsonl\n"
      "  rdbkit convert dump.rdb --by-pattern --decode --to parquet -o tables\n"
      "  rdbkit convert dump.rdb -o old.rdb --target valkey-8.0\n"
      "  rdbkit convert fixture.jsonl -o fixture.rdb --set hash-max-ziplist-entries=4\n"
      "  rdbkit convert shard-*.rdb -o all.rdb\n"
      "  rdbkit convert dump.rdb --shards 3 -o 'node-{}.rdb'\n"
      "  rdbkit convert dump.rdb --per-pattern 3 --with-references --mask -o small.rdb\n"
      "  rdbkit convert appendonlydir --skip-command FLUSHALL --to aof -o rescued\n"
      "  rdbkit convert dump.rdb --to resp | redis-cli --pipe");
  command.add_option("FILE", given->paths, std::string(inputs_help) + "; several are merged")->required();
  add_output(command, given->output, options.replace,
             "The destination, compressed if it ends in .zst or .gz (default: standard output)");
  add_value(command, "--to", "FORMAT", format_names() + " (default: by the name of OUT, or jsonl with no OUT)")
      ->transform(format_name())
      ->each([&](const std::string& name) { options.to = parse_format(name); });
  add_target(command, options.target, "The release that the output, and any estimate of memory, is for",
             "the file's own");
  add_allow_loss(command, options.allow_loss);
  add_on_conflict(command, options.on_conflict);
  add_settings(command, options.settings);
  add_value(command, "--shards", "N|FILE", options.shards,
            "Split by slot, evenly or as a nodes.conf says; {} in OUT stands for each shard");
  command.add_flag("--sort", options.sort, "Canonical JSON: equal data gives equal text");
  command.add_flag("--metadata", options.metadata, "In JSON, include the header and the aux fields");
  command.add_flag("--values", options.values, "In CSV and Parquet, a row for each element, and not for each key");
  command.add_flag("--by-pattern", options.by_pattern,
                   "In SQLite or a folder of Parquet files, a table for each pattern of hashes or decoded objects");
  command.add_flag("--decode", options.decode,
                   "In JSON and tables, give the documents in values; exit 1 if some cannot be decoded");
  command.add_flag("--no-restore", options.no_restore,
                   "In RESP, use only plain commands, for a server that does not allow RESTORE");
  add_aof_name(command, options.aof_name);
  add_filters(command, options.filter);
  add_edits(command, options.edit);
  add_input_options(command, options.input, options.run);
  command.callback([given, &status] { status = convert_command(*given); });
}

}  // namespace rdbkit
