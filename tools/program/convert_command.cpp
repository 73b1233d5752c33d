#include <rdbkit/convert.hpp>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
#include "jobs/output_names.hpp"
#include "options.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

void tell_of_shard(const ConvertResult::Shard& shard) {
  std::string slots;
  for (const SlotRange range : shard.slots)
    slots += fmt::format("{}{}-{}", slots.empty() ? "" : ",", range.first, range.last);
  tell_user(
      fmt::format("{}: {}, slots {}", printable(shard.name), counted(shard.keys, "key"), printable(slots, 200)));
}

class ConvertCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("convert", "Rewrite data as JSON, tables, commands, or for another release",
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
    declare_output(arguments, output_, options_.replace,
                   "The destination, compressed if it ends in .zst or .gz (default: standard output)");
    arguments.option(
        "--to", "FORMAT",
        "json, jsonl, csv, sqlite, resp, rdb, aof or payload (default: by the name of OUT, or jsonl with no OUT)",
        [&](const std::string& name) {
          options_.to = parse_format(name);
          if (!options_.to)
            fail(ErrorCode::bad_argument, "{} is not json, jsonl, csv, sqlite, resp, rdb, aof or payload",
                 in_quotes(name));
        });
    arguments.offer({"json", "jsonl", "csv", "sqlite", "resp", "rdb", "aof", "payload"});
    declare_target(arguments, options_.target, "The release that the output, and any estimate of memory, is for",
                   "the file's own");
    declare_aof_name(arguments, options_.aof_name);
    declare_allow_loss(arguments, options_.allow_loss);
    declare_settings(arguments, options_.settings);
    declare_on_conflict(arguments, options_.on_conflict);
    arguments.flag("--no-restore", options_.no_restore,
                   "In RESP, use only plain commands, for a server that does not allow RESTORE");
    arguments.option("--shards", "N|FILE",
                     "Split by slot, evenly or as a nodes.conf says; {} in OUT stands for each shard",
                     [&](const std::string& layout) { options_.shards = layout; });
    arguments.flag("--values", options_.values, "In CSV, a row for each element, and not for each key");
    arguments.flag("--metadata", options_.metadata, "In JSON, include the header and the aux fields");
    arguments.flag("--sort", options_.sort, "Canonical JSON: equal data gives equal text");
    declare_inputs(arguments, options_.input);
    declare_filters(arguments, options_.filter);
    declare_edits(arguments, options_.edit);
    declare_resources(arguments, options_.run);
  }

  ExitStatus run() override {
    take_seed_from_environment(options_.filter, options_.edit);
    const ProgressBar progress(options_.run, output_ == "-");
    const ConvertResult result =
        convert(std::vector<std::filesystem::path>(paths_.begin(), paths_.end()), output_, options_);
    for (const ConvertResult::Shard& shard : result.shards) tell_of_shard(shard);
    if (options_.edit.mask) tell_of_masked_words(result.unmasked_words, result.frequent_masked_words);
    if (output_ != "-" && is_terminal(Stream::messages)) tell_what_was_written(result);
    return ExitStatus::done;
  }

 private:
  void tell_what_was_written(const ConvertResult& result) const {
    tell_user(fmt::format("wrote {} to {}, {} {}{}", counted(result.keys, "key"),
                          result.shards.empty() ? printable(output_) : counted(result.shards.size(), "file"),
                          result.shards.size() > 1 ? "each as" : "as", spec_of(result.format).description,
                          result.target ? " for " + *result.target : ""));
  }

  std::vector<std::string> paths_;
  std::string output_ = "-";
  ConvertOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_convert_command() { return std::make_unique<ConvertCommand>(); }

}  // namespace rdbkit
