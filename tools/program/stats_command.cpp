#include "analysis/stats/collect.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "filters.hpp"
#include "html/stats_page.hpp"
#include "inputs.hpp"
#include "json/reports/stats_json.hpp"
#include "options.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "text/stats_text.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t top_in_terminal = 10;
constexpr std::size_t top_in_file = 100;

class StatsCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("stats", "Show where the memory goes: by type, key, key pattern, expiry and shard",
                       "  rdbkit stats dump.rdb\n"
                       "  rdbkit stats shard-*.rdb --html memory.html\n"
                       "  rdbkit stats dump.rdb --json > dump.stats.json\n"
                       "  rdbkit stats *.stats.json");
    arguments.operands("FILE", paths_,
                       "Snapshots, AOFs, URLs, JSON records or the output of --json, or - for standard input");
    arguments.flag("--json", json_, "Report as one line of JSON, which stats can add to others");
    arguments.option("--html", "OUT", "Report as one page that needs no network",
                     [&](const std::string& path) { page_path_ = path; });
    arguments.flag("-f,--force", force_, "Replace OUT if it exists");
    arguments.option("--top", "N", "How many keys each list has (default: 10, or 100 with --json or --html)",
                     [&](const std::string& count) { top_ = parse_count(count, 1, StatsMethod::longest_top); });
    arguments.repeatable("--separator", "TEXT",
                         "What stands between the parts of a key (repeatable; default: found in each key)",
                         [&](const std::string& separator) {
                           std::vector<std::string> separators = syntax_.value_or(KeySyntax()).separators();
                           separators.push_back(separator);
                           syntax_.emplace(std::move(separators));
                         });
    constexpr const char* allocators = "jemalloc, bundled-jemalloc or libc";
    arguments.option("--allocator", "NAME", fmt::format("The server's: {} (default: jemalloc)", allocators),
                     [&](const std::string& name) {
                       allocator_ = parse_allocator(name);
                       if (!allocator_) fail(ErrorCode::bad_argument, "{} is not {}", in_quotes(name), allocators);
                     });
    declare_settings(arguments, options_.settings);
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments);
    filters_.declare(arguments);
    declare_resources(arguments, options_.resources);
  }

  ExitStatus run() override {
    input_.take_operands(paths_, options_.resources);
    if (json_ && page_path_) fail(ErrorCode::bad_argument, "--json cannot go with --html");
    filters_.complete(paths_);
    paths_ = with_folders_opened(paths_);
    const std::vector<struct stat> inputs = statuses_of(paths_);
    OutputFile file(page_path_.value_or("-"), OutputChoice{.force = force_}.for_inputs(inputs));

    for (const std::string& path : files_of_one_data_set(paths_)) add_file(path, file);
    filters_.warn_of_what_matched_nothing();
    const Stats& stats = sum_for({}).result();
    if (top_ && stats.method.top < *top_) {
      tell_user(fmt::format("the lists have only {}, since some of the stats were made with that --top",
                            counted(stats.method.top, "key")));
    }
    Output out(file);
    if (json_) {
      write_json_report(out, stats);
    } else {
      out.write(page_path_ ? stats_page(stats) : stats_text(stats, output_palette()));
    }
    out.flush();
    file.commit();
    return ExitStatus::done;
  }

 private:
  // What the command line leaves open is settled by the first input.
  StatsSum& sum_for(const StatsMethod& first) {
    if (sum_) return *sum_;
    return sum_.emplace(StatsMethod{allocator_.value_or(first.allocator), syntax_.value_or(first.syntax),
                                    top_.value_or(json_ || page_path_ ? top_in_file : top_in_terminal)});
  }

  void add_file(const std::string& path, OutputFile& out) {
    ProgressBar progress(false);
    DataFile input(path, options_.resources.memory, input_.reading(true, progress));
    out.add_inputs(input.sources());  // A manifest or a summary stands for further files.
    input_.load(input, true, options_.resources);
    if (input.is_json() && looks_like_stats(input.file().opening())) {
      read_stats(input.file(), [&](const Stats& stored) { add_stored(stored); });
    } else {
      filters_.look_at(std::array{&input}, options_.resources);
      StatsSum& sum = sum_for({});
      const Stats stats = collect_stats(input, sum.method(), options_);
      // It may be what a failed `stats --json > FILE` has left.
      if (input.is_json() && stats.of_keys().keys + stats.filtered_keys == 0) {
        tell_user(fmt::format("{} holds no keys and no stats", printable(input.name())));
      }
      sum.add(stats);
    }
  }

  void add_stored(const Stats& stored) {
    if (!options_.filter.keeps_everything() || filters_.needs_more_than_names() ||
        !options_.settings.given.empty()) {
      fail(ErrorCode::bad_argument,
           "filters and --set cannot change stats that are already made; give them to the runs over the snapshots");
    }
    sum_for(stored.method).add(stored);
  }

  std::vector<std::string> paths_;
  bool json_ = false;
  std::optional<std::string> page_path_;
  bool force_ = false;
  InputChoice input_;
  std::optional<std::size_t> top_;
  std::optional<KeySyntax> syntax_;
  std::optional<Allocator> allocator_;
  CollectOptions options_;
  FilterChoice filters_{options_.filter};
  std::optional<StatsSum> sum_;
};

}  // namespace

std::unique_ptr<Command> make_stats_command() { return std::make_unique<StatsCommand>(); }

}  // namespace rdbkit
