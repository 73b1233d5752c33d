#include "convert/convert.hpp"

#include <rdbkit/convert.hpp>

#include "base/display.hpp"
#include "jobs/destination.hpp"
#include "jobs/edits.hpp"
#include "jobs/filters.hpp"
#include "jobs/inputs.hpp"
#include "jobs/option_errors.hpp"
#include "jobs/output_names.hpp"
#include "jobs/shard_files.hpp"
#include "snapshot/encode/loss.hpp"

namespace rdbkit {
namespace {

class ConvertJob {
 public:
  ConvertJob(std::vector<std::string> inputs, const std::string& output, const ConvertOptions& options,
             Messages& messages)
      : options_(options),
        messages_(messages),
        inputs_(std::move(inputs), options.input, options.run, messages),
        output_{output, options.replace, options.aof_name, &messages.warnings()},
        params_(params_of_options()),
        filters_(options.filter, params_.filter, inputs_.names(), messages.warnings()) {
    check_options_apply();
    inputs_.needs_save_time = params_.edits.shifts_by_age;
    inputs_.writes_for_own_release = is_for_a_server() && params_.target == nullptr;
  }

  ConvertResult run() {
    if (inputs_.has_urls() && !options_.shards) Destination::check_early(output_, params_.format, params_.target);
    std::deque<DataFile> files;
    const std::vector<DataFile*> inputs = inputs_.open_all(inputs_.names(), params_.allow_loss, files);
    std::vector<struct stat> sources;
    for (const DataFile& file : files) sources.insert(sources.end(), file.sources().begin(), file.sources().end());

    ConvertResult result{.format = params_.format};
    const Written written = options_.shards ? write_shards(*options_.shards, inputs, sources, result.shards)
                                            : write_one(inputs, sources);
    filters_.warn_of_what_matched_nothing();
    if (written.release != nullptr && is_for_a_server()) result.target = written.release->name;
    result.keys = written.keys;
    result.loss_count = messages_.loss_count();
    result.losses = messages_.first_losses();
    result.warnings = messages_.take_warnings();
    result.unmasked_words = params_.edits.clear_words->used();
    return result;
  }

 private:
  ConvertParams params_of_options() {
    ConvertParams params{.format = chosen_format(),
                         .target = for_option("--target", [&] { return release_if_named(options_.target); }),
                         .settings = for_option("--set", [&] { return Settings::of(options_.settings); }),
                         .edits = edits_from(options_.edit, options_.filter),
                         .with_metadata = options_.metadata,
                         .sort = options_.sort,
                         .with_values = options_.values,
                         .allow_loss = options_.allow_loss,
                         .avoids_restore = options_.no_restore,
                         .resources = inputs_.resources(),
                         .warnings = &messages_.warnings()};
    if (options_.on_conflict != OnConflict::fail) params.on_conflict = options_.on_conflict;
    params.filter.server.target = params.target;
    params.filter.server.settings = params.settings;
    return params;
  }

  OutputFormat chosen_format() {
    if (options_.to) return *options_.to;
    if (const std::optional<OutputFormat> named = format_of_name(output_.path)) return *named;
    if (std::filesystem::path(without_compression_suffix(output_.path)).has_extension()) {
      messages_.note(fmt::format("the name {} gives no format, so it will hold JSON lines; --to chooses",
                                 in_quotes(output_.path)));
    }
    return OutputFormat::jsonl;
  }

  bool is_for_a_server() const {
    return params_.format == OutputFormat::rdb || params_.format == OutputFormat::resp ||
           params_.format == OutputFormat::payload || params_.format == OutputFormat::aof;
  }

  // An option that would do nothing shows that the user expects another format.
  void check_options_apply() const {
    const OutputFormat format = params_.format;
    const bool estimates_memory = params_.filter.min_size > 0 || format == OutputFormat::sqlite ||
                                  (format == OutputFormat::csv && !options_.values);
    if ((options_.target || !options_.settings.empty()) && !is_for_a_server() && !estimates_memory) {
      fail(ErrorCode::bad_argument,
           "--target and --set are for rdb, aof, resp and payload output; add --to, or name the output .rdb or "
           ".resp");
    }
    if (options_.values && format != OutputFormat::csv) fail(ErrorCode::bad_argument, "--values is for csv output");
    const bool is_folder = format == OutputFormat::aof && format_of_name(output_.path) != OutputFormat::aof;
    if (options_.shards && (format == OutputFormat::payload || is_folder))
      fail(ErrorCode::bad_argument,
           "--shards writes no payloads and no AOF folders; for an AOF, end the name in .aof");
    if (options_.no_restore && format != OutputFormat::resp)
      fail(ErrorCode::bad_argument, "--no-restore is for resp output");
    if (options_.sort && format != OutputFormat::json && format != OutputFormat::jsonl)
      fail(ErrorCode::bad_argument, "--sort is for json and jsonl output");
  }

  Written write_one(std::span<DataFile* const> inputs, std::span<const struct stat> sources) {
    Destination out(output_, params_.format, params_.target, sources, inputs.front());
    if ((is_for_a_server() || params_.format == OutputFormat::sqlite) && !out.is_folder())
      refuse_terminal(*out.file());
    params_.output_is_live = !out.is_folder() && out.file()->is_direct();
    params_.is_for_folder = out.is_folder();
    load(inputs);
    const Written written = convert(inputs, out.sink(), params_, loss_callback());
    out.commit();
    if (params_.target == nullptr && inputs.size() == 1) out.warn_if_unusable_by(inputs.front()->writer());
    return written;
  }

  Written write_shards(const std::string& layout, std::span<DataFile* const> inputs,
                       std::span<const struct stat> sources, std::vector<ConvertResult::Shard>& shards) {
    ShardDestination out(layout, output_, sources);
    load(inputs);
    const Written written = convert_to_shards(inputs, out.shards(), params_, loss_callback());
    shards = out.commit();
    return written;
  }

  void load(std::span<DataFile* const> inputs) {
    inputs_.load(inputs, params_.allow_loss);
    filters_.look_at(inputs, params_.resources);
  }

  LossCallback loss_callback() {
    return [this, tell = messages_.loss_callback(params_.allow_loss)](const Loss& loss) {
      tell(loss);
      if (!loss.what.starts_with(element_expiry_loss) || params_.filter.drop_expired) return;
      messages_.warnings().add(
          {"fields and members that lose their expiry stay for good, even those whose time is past",
           "--drop-expired leaves those out first"});
    };
  }

  const ConvertOptions& options_;
  Messages& messages_;
  Inputs inputs_;
  OutputChoice output_;
  ConvertParams params_;
  Filters filters_;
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
