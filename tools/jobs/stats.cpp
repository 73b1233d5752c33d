#include "tools/jobs/stats.hpp"

#include <functional>
#include <utility>

#include "formats/html/stats_page.hpp"
#include "formats/json/reports/stats_json.hpp"
#include "lib/analysis/stats/collect.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/output_file.hpp"
#include "tools/jobs/option_errors.hpp"

namespace rdbkit {
namespace {

InputRequest with_older_data(const StatsRequest& request) {
  InputRequest all = request;
  all.purpose = Purpose::look;
  if (request.since) all.paths.push_back(*request.since);
  return all;
}

bool is_stats_report(DataFile& input) { return input.is_json() && looks_like_stats(input.file().opening()); }

class StatsJob {
 public:
  explicit StatsJob(const StatsRequest& request) : request_(request) {
    if (!request.separator.empty()) for_option("--separator", [&] { syntax_.emplace(request.separator); });
    collecting_.resources = inputs_.resources();
  }

  StatsResult run() {
    StatsResult result = request_.since ? measure_growth() : StatsResult{measure()};
    inputs_.check_matches();
    if (request_.html) {
      out_.write(stats_page(result.stats, result.growth ? &*result.growth : nullptr, request_.full_names));
      out_.commit();
    }
    warnings().report();
    result.is_whole = inputs_.losses().take_tolerated().empty();
    return result;
  }

 private:
  Warnings& warnings() { return messages_.warnings(); }

  Stats measure() {
    std::optional<StatsSum> sum;
    // The older side of --since needs none.
    collecting_.schema_losses = request_.schema ? &inputs_.losses() : nullptr;
    for_each_file(request_.paths, [&](std::unique_ptr<DataFile> input) { add(*input, sum); });
    collecting_.schema_losses = nullptr;
    return sum_in(sum, {}).result();
  }

  // An older report settles the method. An older snapshot waits until we know which keys to look for.
  StatsResult measure_growth() {
    std::vector<std::unique_ptr<DataFile>> waiting;
    std::optional<StatsSum> older;
    for_each_file({request_.since.value_or("")}, [&](std::unique_ptr<DataFile> input) {
      if (is_stats_report(*input)) return add(*input, older);
      input->file().release_buffers();
      waiting.push_back(std::move(input));
    });
    const std::vector<std::string> older_omissions = warnings().take_omissions();
    Stats stats = measure();

    for (const KeyFacts& key : stats.top(Ranking::memory)) collecting_.watched_names.insert(key.name);
    for (const std::string& omission : older_omissions) warnings().note_omission(omission);
    for (std::unique_ptr<DataFile>& input : waiting) add(*std::exchange(input, nullptr), older);
    Growth growth = growth_between(sum_in(older, {}).result(), stats, !waiting.empty(), request_.top);
    stats.add_counts(Stats({.top = request_.top}));  // That cuts its lists.
    return {std::move(stats), std::move(growth)};
  }

  void for_each_file(const std::vector<std::string>& paths,
                     const std::function<void(std::unique_ptr<DataFile>)>& use) {
    for (const std::string& operand : inputs_.operands_of(paths)) {
      for (const std::string& path : inputs_.files_of(operand)) {
        std::unique_ptr<DataFile> input = inputs_.open_one(path);
        out_.add_inputs(input->sources());  // A manifest or a summary stands for further files.
        use(std::move(input));
      }
      inputs_.forget_archives();
    }
  }

  // What the request leaves open is settled by the first input.
  StatsSum& sum_in(std::optional<StatsSum>& sum, const StatsMethod& first) {
    constexpr std::size_t keys_compared = 1000;
    if (!method_) {
      method_ = {request_.filter.allocator ? inputs_.params().filter.server.allocator : first.allocator,
                 syntax_.value_or(first.syntax),
                 request_.since ? std::max(request_.top, keys_compared) : request_.top};
    }
    return sum ? *sum : sum.emplace(*method_);
  }

  void add(DataFile& input, std::optional<StatsSum>& sum) {
    if (is_stats_report(input))
      return read_stats(input.file(), [&](Stats stored) { add_stored(std::move(stored), sum); });
    inputs_.draw_sample(std::array{&input});
    collecting_.filter = inputs_.params().filter;
    Stats stats = collect_stats(input, sum_in(sum, {}).method(), collecting_);
    stats.omissions = warnings().take_omissions();
    // It may be what a failed `stats --json > FILE` has left.
    if (input.is_json() && stats.of_keys().keys + stats.filtered_keys == 0)
      messages_.note(fmt::format("{} holds no keys and no stats", printable(input.name())));
    sum_in(sum, {}).add(stats);
  }

  void add_stored(Stats stored, std::optional<StatsSum>& sum) {
    for (Pattern& pattern : stored.patterns) {
      if (collecting_.schema_losses == nullptr) {
        pattern.count.schema.reset();
      } else if (!pattern.count.schema) {
        fail(ErrorCode::bad_argument,
             "these stats were made without --schema; give it to the runs over the snapshots too");
      }
    }
    const bool has_filters =
        !inputs_.params().filter.keeps_everything() || inputs_.filters().needs_more_than_names();
    if (has_filters || !request_.settings.empty() || request_.target) {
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
    warnings().add({fmt::format("the sum is of estimates with {} and with {}", name_of(total.method().allocator),
                                name_of(stored.method.allocator)),
                    "--allocator chooses one"});
  }

  const StatsRequest& request_;
  Messages messages_{request_.run.on_message};
  Inputs inputs_{with_older_data(request_), messages_};
  OutputFile out_{request_.html.value_or("-"),
                  {.replace = request_.replace, .inputs = inputs_.statuses(), .warnings = &warnings()}};
  std::optional<KeySyntax> syntax_;
  CollectOptions collecting_;
  std::optional<StatsMethod> method_;
};

}  // namespace

StatsResult run_stats(const StatsRequest& request) { return StatsJob(request).run(); }

}  // namespace rdbkit
