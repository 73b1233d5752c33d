#include <rdbkit/convert.hpp>

#include "formats/dispatch/to_snapshot.hpp"
#include "lib/base/display.hpp"
#include "tools/jobs/destination.hpp"
#include "tools/jobs/inputs.hpp"
#include "tools/jobs/option_errors.hpp"
#include "tools/jobs/output_names.hpp"
#include "tools/jobs/shard_files.hpp"

namespace rdbkit {
namespace {

OutputFormat chosen_format(const std::string& output, const ConvertOptions& options) {
  if (options.to) return *options.to;
  if (const std::optional<OutputFormat> named = format_of_name(output)) return *named;
  if (is_stream(output)) return OutputFormat::jsonl;
  fail(ErrorCode::bad_argument, "the name {} gives no format; give it the extension {}, or add --to",
       in_quotes(output), format_names());
}

class ConvertJob {
 public:
  ConvertJob(std::vector<std::string> inputs, const std::string& output, const ConvertOptions& options,
             Messages& messages)
      : options_(options),
        messages_(messages),
        spec_(spec_of(chosen_format(output, options))),
        output_{output, options.replace, options.aof_name, options.to.has_value(), &messages.warnings()},
        inputs_({.purpose = spec_.purpose,
                 .paths = std::move(inputs),
                 .input = options.input,
                 .filter = options.filter,
                 .edit = options.edit,
                 .run = options.run,
                 .target = options.target,
                 .settings = options.settings,
                 .allow_loss = options.allow_loss,
                 .writes_no_data = options.edit.mask_suggest && !options.edit.mask && output == "-" && !options.to,
                 .is_for_own_release = spec_.is_for_a_server() && !options.target,
                 .writes_aof = spec_.format == OutputFormat::aof,
                 .writes_shards = options.shards.has_value()},
                messages) {
    check_options_apply(spec_.format, options);
    if (options.shards && output_.is_folder(spec_.format))
      fail(ErrorCode::bad_argument, "--shards writes no AOF folders; end the name in .aof");
  }

  ConvertResult run() {
    if (is_folder_of_tables()) {
      open_table_folder(inputs_.statuses());  // To fail before a server or a replay is put to work in vain.
    } else if (!options_.shards) {
      Destination::check_early(output_, spec_.format, inputs_.params().target, inputs_.statuses());
    }
    const OpenFiles files = inputs_.open(Inputs::Folders::file_by_file);

    ConvertResult result{.format = spec_.format};
    if (files.to_pass_on) {
      result.passed_on_commands = write_unreplayed(files);
    } else {
      const Written written = write(files, result.shards);
      if (written.release != nullptr && spec_.is_for_a_server()) result.target = written.release->name;
      result.keys = written.keys;
    }
    result.is_whole = inputs_.losses().take_tolerated().empty();
    result.loss_count = messages_.loss_count();
    result.losses = messages_.first_losses();
    result.warnings = messages_.take_warnings();
    MaskedWords words = inputs_.masked_words();
    result.unmasked_words = std::move(words.kept);
    result.frequent_masked_words = std::move(words.frequent_masked);
    result.suggested_words = words.suggested;
    result.unreadable_values = words.unknown_values;
    return result;
  }

 private:
  // Once the inputs are open.
  ConvertParams params() {
    ConvertParams params = inputs_.params();
    params.format = spec_.format;
    params.options = options_;
    params.on_conflict = options_.on_conflict;
    if (options_.decode) params.decoding_losses = &inputs_.losses();
    // The commands for a key that has expired would delete the live key of its name.
    if (spec_.purpose == Purpose::send) params.edits.drops_expired_at = params.filter.now;
    return params;
  }

  Written write(const OpenFiles& files, std::vector<ConvertResult::Shard>& shards) {
    if (options_.edit.mask_suggest && !options_.edit.mask) return {};
    if (is_folder_of_tables()) return write_table_folder(files);
    return options_.shards ? write_shards(*options_.shards, files, shards) : write_one(files);
  }

  bool is_folder_of_tables() const { return options_.by_pattern && spec_.format == OutputFormat::parquet; }

  OutputFolder open_table_folder(std::span<const struct stat> sources) const {
    if (is_stream(output_.path)) fail(ErrorCode::bad_argument, "Parquet by pattern is a folder; name one with -o");
    // Other Parquet files may be the user's own.
    const auto is_table = [](const std::filesystem::path& path) {
      return path.extension() == ".parquet" && std::filesystem::exists(path.parent_path() / "patterns.parquet");
    };
    return {output_.path, {"tables by pattern", is_table, "name a new folder"}, output_.for_inputs(sources)};
  }

  Written write_table_folder(const OpenFiles& files) {
    OutputFolder folder = open_table_folder(files.sources());
    ConvertParams job = params();
    job.table_folder = &folder;
    NullSink nowhere;
    const Written written = convert(files.all, nowhere, job);
    inputs_.check_matches();
    folder.commit();
    return written;
  }

  Written write_one(const OpenFiles& files) {
    ConvertParams job = params();
    Destination out(output_, spec_.format, job.target, files.sources(), files.all.front());
    if (spec_.is_binary && !out.is_folder()) refuse_terminal(*out.file());
    if (out.is_folder()) out.check_is_read_by(release_for(files.all, job.target));
    job.output_is_live = !out.is_folder() && out.file()->is_direct();
    job.is_for_folder = out.is_folder();
    if (job.output_is_live) inputs_.check_matches_ahead(files.all);
    const Written written = convert(files.all, out.sink(), job);
    inputs_.check_matches();
    out.commit();
    return written;
  }

  std::uint64_t write_unreplayed(const OpenFiles& files) {
    const PlannedAof& aof = *files.to_pass_on;
    output_.has_base_of_commands = aof.has_base_of_commands();
    Destination out(output_, spec_.format, nullptr, files.sources(), files.all.front());
    if (!out.is_folder()) refuse_terminal(*out.file());
    out.check_is_read_by(&aof.plan.release(), "--written-by");
    const std::uint64_t commands = pass_on(aof, out.sink(), out.commands());
    out.commit();
    return commands;
  }

  Written write_shards(const std::string& layout, const OpenFiles& files,
                       std::vector<ConvertResult::Shard>& shards) {
    ShardOutputs outputs = open_shards(layout, output_, files.sources());
    const Written written = convert_to_shards(files.all, outputs, params());
    inputs_.check_matches();
    OutputFile::commit_together(outputs.files);
    shards = std::move(outputs.shards);
    return written;
  }

  const ConvertOptions& options_;
  Messages& messages_;
  const FormatSpec& spec_;
  OutputChoice output_;
  Inputs inputs_;
};

}  // namespace

ConvertResult convert(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& output,
                      const ConvertOptions& options) {
  if (inputs.empty()) fail(ErrorCode::bad_argument, "there is no input to convert");
  for_option("--output", [&] { check_output_name(output); });
  Messages messages(options.run.on_message);
  try {
    return ConvertJob({inputs.begin(), inputs.end()}, output, options, messages).run();
  } catch (const Error& error) {
    messages.throw_with_first_loss(error);
    throw;
  }
}

}  // namespace rdbkit
