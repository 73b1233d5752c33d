#include "formats/json/reports/stats_json.hpp"
#include "formats/text/long_lines.hpp"
#include "formats/text/stats_text.hpp"
#include "lib/base/display.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/stats.hpp"

namespace rdbkit {
namespace {

struct StatsArguments : StatsRequest {
  bool json = false;
};

ExitStatus stats_command(StatsArguments& given, bool has_top) {
  constexpr std::size_t top_in_terminal = 10;
  if (!has_top && !given.json && !given.html) given.top = top_in_terminal;
  take_seed_from_environment(given.filter);
  const ProgressBar progress(given.run);
  const StatsResult result = run_stats(given);
  if (has_top && result.stats.method.top < given.top) {
    tell_user(fmt::format("the lists have only {}, since some of the stats were made with that --top",
                          counted(result.stats.method.top, "key")));
  }
  const Growth* growth = result.growth ? &*result.growth : nullptr;
  const std::size_t columns = columns_of(Stream::output).value_or(default_columns);
  print_report(Stream::output, [&](Output& out) {
    if (given.json) return write_json_report(out, result.stats, growth);
    if (!given.html) out.write(stats_text(result.stats, growth, palette_of(Stream::output), columns));
  });
  return status_for(result.is_whole);
}

}  // namespace

void add_stats_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<StatsArguments>();
  CLI::App& command =
      *program.add_subcommand("stats", "Show where the memory goes: by type, key, pattern, expiry and shard");
  command.footer(
      "  rdbkit stats dump.rdb\n"
      "  rdbkit stats dump.rdb --schema\n"
      "  rdbkit stats shard-*.rdb --html memory.html\n"
      "  rdbkit stats dump.rdb --json > dump.stats.json\n"
      "  rdbkit stats dump.rdb --since last-week.stats.json\n"
      "  rdbkit stats dump.rdb --target valkey-9.1\n"
      "  rdbkit stats *.stats.json");
  command.add_option("FILE", given->paths, std::string(inputs_help) + "; also the output of --json")->required();
  command.add_flag("--json", given->json, "Report as one line of JSON, which stats can add to others");
  add_value(command, "--html", "OUT", given->html, "Report as one page that needs no network")->excludes("--json");
  command.add_flag("--schema", given->schema, "Say what each key pattern holds: types, formats and fields")
      ->excludes("--html");
  command.add_flag("-f,--force", given->replace, "Replace OUT if it exists");
  command
      .add_flag("--full-names", given->full_names, "Do not shorten random tokens, such as session IDs, on the page")
      ->needs("--html");
  add_value(command, "--since", "OLD", given->since,
            "Show what has grown since this snapshot, folder or output of --json");
  const CLI::Option* top = add_value(command, "--top", "N", given->top,
                                     "How many keys each list has (default: 10, or 100 with --json or --html)")
                               ->transform(whole_number())
                               ->check(CLI::Range(std::size_t{1}, StatsMethod::longest_top));
  add_value(command, "--separator", "TEXT", given->separator,
            "What stands between the parts of a key (repeatable; default: found in each key)");
  add_target(command, given->target, "Estimate for after this release has loaded it",
             "as in the server that wrote it");
  add_settings(command, given->settings);
  add_allow_loss(command, given->allow_loss);
  add_filters(command, given->filter);
  add_input_options(command, given->input, given->run);
  command.callback([given, top, &status] { status = stats_command(*given, top->count() > 0); });
}

}  // namespace rdbkit
