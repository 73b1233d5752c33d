#include "tools/jobs/match_check.hpp"

#include <fmt/format.h>

#include "lib/analysis/memory/size_filter.hpp"
#include "lib/reshape/edit/migration.hpp"

namespace rdbkit {
namespace {

struct AllHaveMatched : std::exception {};

class MatchRecorder final : public Consumer {
 public:
  MatchRecorder(MoveMatches& moves, const std::function<bool()>& have_all_matched)
      : moves_(moves), have_all_matched_(have_all_matched) {}

  void consume(const Record& record, RecordReader& /*reader*/) override {
    if (record.kind == RecordKind::key) moves_.note(record);
  }
  void commit() override {
    if (have_all_matched_()) throw AllHaveMatched();
  }

 private:
  MoveMatches& moves_;
  const std::function<bool()>& have_all_matched_;
};

}  // namespace

void check_options_match(std::span<DataFile* const> files, const ConvertParams& params, const Filters& filters,
                         Filters::Requirements required) {
  MoveMatches moves(params.edits.options);
  const std::function<bool()> have_all_matched = [&] { return filters.meet(required) && moves.are_all_met(); };
  try {
    for (DataFile* file : files) {
      if (have_all_matched()) break;
      file->make_restartable();
      const std::unique_ptr<FilteredData> filtered = with_filters(*file, params.filter);
      scan(*filtered->read(), params.resources.threads,
           [&](const Turn&) { return std::make_unique<MatchRecorder>(moves, have_all_matched); });
    }
  } catch (const AllHaveMatched&) {
    // The rest need not be read.
  }
  filters.check(required);
  const std::vector<std::string> unmatched = moves.unmatched_options();
  if (unmatched.empty()) return;
  fail(ErrorCode::bad_argument, "an edit changes no key: {}; correct it, or add --allow-empty",
       fmt::to_string(fmt::join(unmatched, ", ")));
}

}  // namespace rdbkit
