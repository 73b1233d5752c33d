#include "tools/jobs/difference_list.hpp"

namespace rdbkit {
namespace {

using Listed = DiffResult::Difference;

Listed::Change listed_change(Change change) {
  if (change == Change::added) return Listed::Change::added;
  return change == Change::removed ? Listed::Change::removed : Listed::Change::changed;
}

std::optional<Listed::Key> listed_key(RecordKind kind, const std::optional<Difference::State>& state) {
  if (kind != RecordKind::key || !state) return std::nullopt;
  return Listed::Key{state->type, state->expires_at_ms};
}

}  // namespace

void DifferenceList::on_difference(const Difference& difference, Details& details) {
  if (passes_next_on()) writer_.on_difference(difference, details);
  if (listed_.size() == maximum_) return;
  const std::vector<std::string_view> what = difference.what();
  listed_.push_back({.change = listed_change(difference.change()),
                     .kind = difference.kind,
                     .db = difference.db,
                     .name = difference.name,
                     .what = std::vector<std::string>(what.begin(), what.end()),
                     .old_key = listed_key(difference.kind, difference.before),
                     .new_key = listed_key(difference.kind, difference.after)});
}

}  // namespace rdbkit
