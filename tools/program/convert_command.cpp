#include <deque>
#include <filesystem>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "convert/convert.hpp"
#include "destination.hpp"
#include "edits.hpp"
#include "inputs.hpp"
#include "io/output_file.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "shard_files.hpp"
#include "snapshot/encode/loss.hpp"
#include "snapshot/open/dragonfly_shards.hpp"

namespace rdbkit {
namespace {

class ConvertCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("convert", "Rewrite data as JSON, tables, commands, or a snapshot for any release",
                       "  rdbkit convert dump.rdb -o dump.jsonl\n"
                       "  rdbkit convert dump.rdb -o old.rdb --target valkey-8.0\n"
                       "  rdbkit convert fixture.jsonl -o fixture.rdb --set hash-max-ziplist-entries=4\n"
                       "  rdbkit convert shard-*.rdb -o all.rdb\n"
                       "  rdbkit convert dump.rdb --shards 3 -o 'node-{}.rdb'\n"
                       "  rdbkit convert dump.rdb --per-pattern 3 --max-elements 5 --mask -o fixture.rdb\n"
                       "  rdbkit convert appendonlydir --skip-command FLUSHALL --to aof -o rescued\n"
                       "  rdbkit convert dump.rdb --to resp | redis-cli --pipe");
    arguments.operands("FILE", paths_,
                       "Snapshots, folders, AOFs, JSON or URLs, or - for standard input; several are merged");
    declare_output(arguments, output_,
                   "The destination, compressed if it ends in .zst or .gz (default: standard output)");
    arguments.option(
        "--to", "FORMAT",
        "json, jsonl, csv, sqlite, resp, rdb, aof or payload (default: by the name of OUT, else jsonl)",
        [&](const std::string& name) {
          format_ = parse_format(name);
          if (!format_)
            fail(ErrorCode::bad_argument, "{} is not json, jsonl, csv, sqlite, resp, rdb, aof or payload",
                 in_quotes(name));
        });
    declare_target(arguments, options_.target, "The release that the output, and any estimate of memory, is for",
                   "the file's own");
    Destination::declare_aof_name(arguments, output_);
    declare_allow_loss(arguments, options_.allow_loss);
    declare_settings(arguments, options_.settings);
    declare_on_conflict(arguments, options_.on_conflict);
    arguments.flag("--no-restore", options_.avoids_restore,
                   "In RESP, use only plain commands, for a server that does not allow RESTORE");
    arguments.option("--shards", "N|FILE",
                     "Split by slot, evenly or as a nodes.conf says; {} in OUT stands for each shard",
                     [&](const std::string& layout) { shards_ = layout; });
    arguments.flag("--values", options_.with_values, "In CSV, a row for each element, and not for each key");
    arguments.flag("--metadata", options_.with_metadata, "In JSON, include the header and the aux fields");
    arguments.flag("--sort", options_.sort, "Canonical JSON: equal data gives equal text");
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments);
    filters_.declare(arguments);
    declare_edits(arguments, options_.edits);
    declare_resources(arguments, options_.resources);
  }

  ExitStatus run() override {
    input_.take_operands(paths_, options_.resources);
    options_.format = chosen_format();
    check_options_apply();
    options_.filter.server.target = options_.target;
    options_.filter.server.settings = options_.settings;
    filters_.complete(paths_);
    complete_edits(options_.edits, filters_, input_);
    options_.warnings = &user_warnings();
    if (input_.servers.has_urls() && !shards_) Destination::check_early(output_, options_.format, options_.target);
    ProgressBar progress(output_.path == "-");
    std::deque<DataFile> files;
    std::vector<DataFile*> inputs;
    std::vector<struct stat> sources;
    for (const std::string& path : files_of_one_data_set(with_folders_opened(paths_))) {
      inputs.push_back(
          &files.emplace_back(path, options_.resources.memory, input_.reading(options_.allow_loss, progress)));
      sources.insert(sources.end(), files.back().sources().begin(), files.back().sources().end());
    }
    if (shards_) {
      ShardDestination out(*shards_, output_, sources);
      load(inputs);
      convert_to_shards(inputs, out.shards(), options_, loss_teller(progress));
      progress.erase();
      out.commit();
    } else {
      write_one(inputs, sources, progress);
    }
    progress.erase();
    filters_.warn_of_what_matched_nothing();
    tell_of_edits(options_.edits);
    return ExitStatus::done;
  }

 private:
  void write_one(std::span<DataFile* const> inputs, std::span<const struct stat> sources, ProgressBar& progress) {
    Destination out(output_, options_.format, options_.target, sources, inputs.front());
    if ((is_for_a_server() || options_.format == OutputFormat::sqlite) && !out.is_folder())
      refuse_terminal(*out.file());
    options_.output_is_live = !out.is_folder() && out.file()->is_direct();
    options_.is_for_folder = out.is_folder();
    load(inputs);
    convert(inputs, out.sink(), options_, loss_teller(progress));
    out.commit();
    if (options_.target == nullptr && inputs.size() == 1) out.warn_if_unusable_by(inputs.front()->writer());
  }

  void load(std::span<DataFile* const> inputs) {
    input_.writes_for_own_release = is_for_a_server() && options_.target == nullptr;
    input_.load(std::vector<SnapshotFile*>(inputs.begin(), inputs.end()), options_.allow_loss, options_.resources);
    filters_.look_at(inputs, options_.resources);
  }

  LossCallback loss_teller(ProgressBar& progress) const {
    return [this, print_loss = loss_printer(options_.allow_loss, progress)](const Loss& loss) {
      print_loss(loss);
      if (!loss.what.starts_with(element_expiry_loss) || options_.filter.drop_expired) return;
      user_warnings().add({"fields and members that lose their expiry stay for good, even those whose time is past",
                           "--drop-expired leaves those out first"});
    };
  }
  OutputFormat chosen_format() const {
    if (format_) return *format_;
    if (const std::optional<OutputFormat> named = format_of_name(output_.path)) return *named;
    if (std::filesystem::path(without_compression_suffix(output_.path)).has_extension()) {
      tell_user(fmt::format("the name {} gives no format, so it will hold JSON lines; --to chooses",
                            in_quotes(output_.path)));
    }
    return OutputFormat::jsonl;
  }

  bool is_for_a_server() const {
    return options_.format == OutputFormat::rdb || options_.format == OutputFormat::resp ||
           options_.format == OutputFormat::payload || options_.format == OutputFormat::aof;
  }

  // An option that would do nothing shows that the user expects another format.
  void check_options_apply() const {
    const bool estimates_memory = options_.filter.min_size > 0 || options_.format == OutputFormat::sqlite ||
                                  (options_.format == OutputFormat::csv && !options_.with_values);
    if ((options_.target != nullptr || !options_.settings.given.empty()) && !is_for_a_server() &&
        !estimates_memory) {
      fail(ErrorCode::bad_argument,
           "--target and --set are for rdb, aof, resp and payload output; add --to, or name the output .rdb or "
           ".resp");
    }
    if (options_.with_values && options_.format != OutputFormat::csv)
      fail(ErrorCode::bad_argument, "--values is for csv output");
    if (shards_ && (options_.format == OutputFormat::payload ||
                    (options_.format == OutputFormat::aof && format_of_name(output_.path) != OutputFormat::aof)))
      fail(ErrorCode::bad_argument,
           "--shards writes no payloads and no AOF folders; for an AOF, end the name in .aof");
    if (options_.avoids_restore && options_.format != OutputFormat::resp)
      fail(ErrorCode::bad_argument, "--no-restore is for resp output");
    if (options_.sort && options_.format != OutputFormat::json && options_.format != OutputFormat::jsonl) {
      fail(ErrorCode::bad_argument, "--sort is for json and jsonl output");
    }
  }

  std::vector<std::string> paths_;
  OutputChoice output_;
  std::optional<OutputFormat> format_;
  ConvertParams options_;
  FilterChoice filters_{options_.filter};
  std::optional<std::string> shards_;
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_convert_command() { return std::make_unique<ConvertCommand>(); }

}  // namespace rdbkit
