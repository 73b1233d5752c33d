#include "convert/convert.hpp"

#include <rdbkit/convert.hpp>

#include "base/display.hpp"
#include "convert/to_snapshot.hpp"
#include "jobs/destination.hpp"
#include "jobs/inputs.hpp"
#include "jobs/option_errors.hpp"
#include "jobs/output_names.hpp"
#include "jobs/shard_files.hpp"
#include "snapshot/spec/settings.hpp"

namespace rdbkit {
namespace {

OutputFormat chosen_format(const std::string& output, const ConvertOptions& options) {
  if (options.to) return *options.to;
  if (const std::optional<OutputFormat> named = format_of_name(output)) return *named;
  if (is_stream(output)) return OutputFormat::jsonl;
  fail(ErrorCode::bad_argument,
       "the name {} gives no format; end it in .rdb, .aof, .jsonl, .json, .csv, .sqlite, .resp or .payload, or add "
       "--to",
       in_quotes(output));
}

Purpose purpose_of(OutputFormat format) {
  if (format == OutputFormat::resp) return Purpose::send;
  const bool is_loaded =
      format == OutputFormat::rdb || format == OutputFormat::aof || format == OutputFormat::payload;
  return is_loaded ? Purpose::save : Purpose::rewrite;
}

class ConvertJob {
 public:
  ConvertJob(std::vector<std::string> inputs, const std::string& output, const ConvertOptions& options,
             Messages& messages)
      : options_(options),
        messages_(messages),
        format_(chosen_format(output, options)),
        output_{output, options.replace, options.aof_name, options.to.has_value(), &messages.warnings()},
        inputs_({.purpose = purpose_of(format_),
                 .paths = std::move(inputs),
                 .input = options.input,
                 .filter = options.filter,
                 .edit = options.edit,
                 .run = options.run,
                 .target = options.target,
                 .settings = options.settings,
                 .allow_loss = options.allow_loss,
                 .is_for_own_release = is_for_a_server() && !options.target},
                messages) {
    check_options_apply();
  }

  ConvertResult run() {
    if (!options_.shards) Destination::check_early(output_, format_, inputs_.params().target, inputs_.statuses());
    const OpenFiles files = inputs_.open(Inputs::Folders::file_by_file);

    ConvertResult result{.format = format_};
    const Written written =
        options_.shards ? write_shards(*options_.shards, files, result.shards) : write_one(files);
    if (written.release != nullptr && is_for_a_server()) result.target = written.release->name;
    result.keys = written.keys;
    result.loss_count = messages_.loss_count();
    result.losses = messages_.first_losses();
    result.warnings = messages_.take_warnings();
    const ClearWords& words = *inputs_.params().edits.clear_words;
    result.unmasked_words = words.used();
    result.frequent_masked_words = words.frequent_masked;
    return result;
  }

 private:
  // Once the inputs are open.
  ConvertParams params() const {
    ConvertParams params = inputs_.params();
    params.format = format_;
    params.with_metadata = options_.metadata;
    params.sort = options_.sort;
    params.with_values = options_.values;
    params.avoids_restore = options_.no_restore;
    params.mentions_left_out_libraries = !options_.filter.no_functions;
    params.is_for_cluster = is_for_a_server() && (options_.shards || !options_.filter.slots.empty());
    if (options_.on_conflict != OnConflict::fail) params.on_conflict = options_.on_conflict;
    // The commands for a key that has expired would delete the live key of its name.
    if (format_ == OutputFormat::resp) params.edits.drops_expired_at = params.filter.now;
    return params;
  }

  bool is_for_a_server() const { return purpose_of(format_) != Purpose::rewrite; }

  // An option that would do nothing shows that the user expects another format.
  void check_options_apply() const {
    const bool estimates_memory = options_.filter.min_size > 0 || format_ == OutputFormat::sqlite ||
                                  (format_ == OutputFormat::csv && !options_.values);
    const bool shapes_output = options_.target || !Settings::all_change_data(options_.settings);
    if (shapes_output && !is_for_a_server() && !estimates_memory) {
      fail(ErrorCode::bad_argument,
           "--target and --set are for rdb, aof, resp and payload output; add --to, or name the output .rdb or "
           ".resp");
    }
    if (options_.values && format_ != OutputFormat::csv)
      fail(ErrorCode::bad_argument, "--values is for csv output");
    if (options_.shards && (format_ == OutputFormat::payload || output_.is_folder(format_)))
      fail(ErrorCode::bad_argument,
           "--shards writes no payloads and no AOF folders; for an AOF, end the name in .aof");
    if (options_.no_restore && format_ != OutputFormat::resp)
      fail(ErrorCode::bad_argument, "--no-restore is for resp output");
    if (options_.sort && format_ != OutputFormat::json && format_ != OutputFormat::jsonl)
      fail(ErrorCode::bad_argument, "--sort is for json and jsonl output");
  }

  Written write_one(const OpenFiles& files) {
    ConvertParams job = params();
    Destination out(output_, format_, job.target, files.sources(), files.all.front());
    if ((is_for_a_server() || format_ == OutputFormat::sqlite) && !out.is_folder()) refuse_terminal(*out.file());
    if (out.is_folder()) out.check_is_read_by(release_for(files.all, job.target));
    job.output_is_live = !out.is_folder() && out.file()->is_direct();
    job.is_for_folder = out.is_folder();
    if (job.output_is_live) inputs_.check_matches_ahead(files.all);
    const Written written = convert(files.all, out.sink(), job, messages_.loss_callback(job.allow_loss));
    inputs_.check_matches();
    out.commit();
    return written;
  }

  Written write_shards(const std::string& layout, const OpenFiles& files,
                       std::vector<ConvertResult::Shard>& shards) {
    ShardDestination out(layout, output_, files.sources());
    const Written written =
        convert_to_shards(files.all, out.shards(), params(), messages_.loss_callback(options_.allow_loss));
    inputs_.check_matches();
    shards = out.commit();
    return written;
  }

  const ConvertOptions& options_;
  Messages& messages_;
  OutputFormat format_;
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
