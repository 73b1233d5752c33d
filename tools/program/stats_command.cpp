#include <functional>
#include <utility>

#include "analysis/stats/collect.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "html/stats_page.hpp"
#include "input_options.hpp"
#include "io/output_file.hpp"
#include "jobs/inputs.hpp"
#include "json/reports/stats_json.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/long_lines.hpp"
#include "text/stats_text.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t top_in_terminal = 10;
constexpr std::size_t top_in_file = 100;
constexpr std::size_t keys_compared = 1000;

class StatsCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("stats", "Show where the memory goes: by type, key, pattern, expiry and shard",
                       "  rdbkit stats dump.rdb\n"
                       "  rdbkit stats shard-*.rdb --html memory.html\n"
                       "  rdbkit stats dump.rdb --json > dump.stats.json\n"
                       "  rdbkit stats dump.rdb --since last-week.stats.json\n"
                       "  rdbkit stats dump.rdb --target valkey-9.1\n"
                       "  rdbkit stats *.stats.json");
    arguments.operands(
        "FILE", paths_,
        "Snapshots, folders, AOFs, URLs, JSON records or the output of --json, or - for standard input");
    arguments.flag("--json", json_, "Report as one line of JSON, which stats can add to others");
    arguments.option("--html", "OUT", "Report as one page that needs no network",
                     [&](const std::string& path) { page_path_ = path; });
    arguments.flag("--full-names", has_full_names_,
                   "Do not shorten random tokens, such as session IDs, on the page");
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
    arguments.option("--since", "OLD", "Show what has grown since this snapshot, folder or output of --json",
                     [&](const std::string& path) { since_ = path; });
    declare_target(arguments, request_.target, "Estimate for after this release has loaded it",
                   "as in the server that wrote it");
    declare_settings(arguments, request_.settings);
    declare_allow_loss(arguments, request_.allow_loss);
    declare_inputs(arguments, request_.input);
    declare_filters(arguments, request_.filter);
    declare_resources(arguments, request_.run);
  }

  ExitStatus run() override {
    take_seed_from_environment(request_.filter);
    const ProgressBar progress(request_.run);
    const std::vector<std::string> older_paths = since_ ? std::vector{*since_} : std::vector<std::string>();
    request_.paths = paths_;
    request_.paths.insert(request_.paths.end(), older_paths.begin(), older_paths.end());
    inputs_ = std::make_unique<Inputs>(request_, user_messages());
    if (json_ && page_path_) fail(ErrorCode::bad_argument, "--json cannot go with --html");
    options_.resources = inputs_->resources();
    OutputFile file(page_path_.value_or("-"),
                    {.replace = force_, .inputs = inputs_->statuses(), .warnings = &user_warnings()});

    // An older report settles the method. An older snapshot waits until we know which keys to look for.
    std::vector<std::unique_ptr<DataFile>> waiting;
    std::optional<StatsSum> older;
    std::optional<StatsSum> newer;
    for_each_file(older_paths, [&](const std::string& path) {
      DataFile& input = *waiting.emplace_back(open(path, file));
      if (!is_stats(input)) return input.file().release_buffers();
      add(input, older);
      waiting.pop_back();
    });
    const std::vector<std::string> older_omissions = user_warnings().take_omissions();
    for_each_file(paths_, [&](const std::string& path) { add(*open(path, file), newer); });
    Stats stats = sum_in(newer, {}).result();
    std::optional<Growth> growth;
    if (since_) {
      for (const KeyFacts& key : stats.top(Ranking::memory)) options_.watched_names.insert(key.name);
      for (const std::string& omission : older_omissions) user_warnings().note_omission(omission);
      for (std::unique_ptr<DataFile>& input : waiting) add(*std::exchange(input, nullptr), older);
      growth = growth_between(sum_in(older, {}).result(), stats, !waiting.empty(), shown_keys());
      stats.add_counts(Stats({.top = shown_keys()}));  // That cuts its lists.
    }
    ProgressBar::erase();
    inputs_->check_matches();
    print(stats, growth ? &*growth : nullptr, file);
    return inputs_->losses().take_tolerated().empty() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  void for_each_file(const std::vector<std::string>& paths, const std::function<void(const std::string&)>& use) {
    for (const std::string& operand : inputs_->operands_of(paths)) {
      for (const std::string& path : inputs_->files_of(operand)) use(path);
      inputs_->forget_archives();
    }
  }

  static bool is_stats(DataFile& input) { return input.is_json() && looks_like_stats(input.file().opening()); }
  std::size_t shown_keys() const { return top_.value_or(json_ || page_path_ ? top_in_file : top_in_terminal); }

  // What the command line leaves open is settled by the first input.
  StatsSum& sum_in(std::optional<StatsSum>& sum, const StatsMethod& first) {
    if (!method_) {
      method_ = {request_.filter.allocator ? inputs_->params().filter.server.allocator : first.allocator,
                 syntax_.value_or(first.syntax), since_ ? std::max(shown_keys(), keys_compared) : shown_keys()};
    }
    return sum ? *sum : sum.emplace(*method_);
  }

  std::unique_ptr<DataFile> open(const std::string& path, OutputFile& out) {
    std::unique_ptr<DataFile> input = inputs_->open_one(path);
    out.add_inputs(input->sources());  // A manifest or a summary stands for further files.
    return input;
  }

  void add(DataFile& input, std::optional<StatsSum>& sum) {
    if (is_stats(input)) return read_stats(input.file(), [&](const Stats& stored) { add_stored(stored, sum); });
    inputs_->draw_sample(std::array{&input});
    options_.filter = inputs_->params().filter;
    Stats stats = collect_stats(input, sum_in(sum, {}).method(), options_);
    stats.omissions = user_warnings().take_omissions();
    ProgressBar::erase();
    // It may be what a failed `stats --json > FILE` has left.
    if (input.is_json() && stats.of_keys().keys + stats.filtered_keys == 0) {
      tell_user(fmt::format("{} holds no keys and no stats", printable(input.name())));
    }
    sum_in(sum, {}).add(stats);
  }

  void add_stored(const Stats& stored, std::optional<StatsSum>& sum) {
    const Filter& filter = inputs_->params().filter;
    if (!filter.keeps_everything() || inputs_->filters().needs_more_than_names() ||
        !filter.server.settings.given.empty() || filter.server.target != nullptr) {
      fail(ErrorCode::bad_argument,
           "filters, --target and --set cannot change stats that are already made; give them to the runs over the "
           "snapshots");
    }
    StatsSum& total = sum_in(sum, stored.method);
    total.add(stored);
    if (stored.method.allocator == total.method().allocator) return;
    if (request_.filter.allocator)
      fail(ErrorCode::bad_argument, "these stats were made with --allocator {}; use the same options for all",
           name_of(stored.method.allocator));
    user_warnings().add({fmt::format("the sum is of estimates with {} and with {}",
                                     name_of(total.method().allocator), name_of(stored.method.allocator)),
                         "--allocator chooses one"});
  }

  void print(const Stats& stats, const Growth* growth, OutputFile& file) const {
    if (top_ && stats.method.top < *top_) {
      tell_user(fmt::format("the lists have only {}, since some of the stats were made with that --top",
                            counted(stats.method.top, "key")));
    }
    Output out(file);
    if (json_) {
      write_json_report(out, stats, growth);
    } else {
      out.write(page_path_ ? stats_page(stats, growth, has_full_names_)
                           : stats_text(stats, growth, palette_of(Stream::output),
                                        columns_of(Stream::output).value_or(usual_columns)));
    }
    out.flush();
    file.commit();
  }

  std::vector<std::string> paths_;
  std::optional<std::string> since_;
  bool json_ = false;
  std::optional<std::string> page_path_;
  bool has_full_names_ = false;
  bool force_ = false;
  InputRequest request_{.purpose = Purpose::look};
  std::optional<std::size_t> top_;
  std::optional<KeySyntax> syntax_;
  CollectOptions options_;
  std::unique_ptr<Inputs> inputs_;
  std::optional<StatsMethod> method_;
};

}  // namespace

std::unique_ptr<Command> make_stats_command() { return std::make_unique<StatsCommand>(); }

}  // namespace rdbkit
