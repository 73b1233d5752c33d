#include "lib/analysis/stats/stats.hpp"

#include <tuple>

#include "lib/analysis/stats/respelling.hpp"
#include "lib/analysis/stats/shards.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

auto settings_involved(const Advice& advice) {
  const Packing& packing = advice.packing;
  return std::tuple(packing.type, packing.encoding, packing.entries_needed != 0, packing.value_needed != 0);
}

std::string options_text(const StatsMethod& method) {
  std::string text = fmt::format("--allocator {}", name_of(method.allocator));
  for (const std::string& separator : method.syntax.separators()) text += " --separator " + shell_word(separator);
  return method.syntax.separators().empty() ? text + " and no --separator" : text;
}

}  // namespace

bool Stats::is_partial() const {
  return !unread_files.empty() || !omissions.empty() || sign_of_missing_shards(*this).has_value();
}

Tally Stats::of_keys() const {
  Tally sum;
  for (const auto& [kind, tally] : types) sum += tally;
  return sum;
}

void Stats::add(const Advice& more) {
  const auto place = std::find_if(advice.begin(), advice.end(), [&](const Advice& known) {
    return settings_involved(known) >= settings_involved(more);
  });
  if (place == advice.end() || settings_involved(*place) != settings_involved(more)) {
    advice.insert(place, more);
    return;
  }
  place->packing.entries_needed = std::max(place->packing.entries_needed, more.packing.entries_needed);
  place->packing.value_needed = std::max(place->packing.value_needed, more.packing.value_needed);
  place->keys += more.keys;
  place->saved_bytes += more.saved_bytes;
}

void Stats::add_counts(const Stats& more) {
  method.top = std::min(method.top, more.method.top);
  files.insert(files.end(), more.files.begin(), more.files.end());
  unread_files.insert(unread_files.end(), more.unread_files.begin(), more.unread_files.end());
  filtered_keys += more.filtered_keys;
  for (const std::string& omission : more.omissions) {
    if (std::count(omissions.begin(), omissions.end(), omission) == 0) omissions.push_back(omission);
  }
  is_from_first_model |= more.is_from_first_model;
  watched_keys.insert(watched_keys.end(), more.watched_keys.begin(), more.watched_keys.end());
  overhead += more.overhead;
  for (const auto& [db, database] : more.databases) {
    databases[db].tally += database.tally;
    databases[db].expiring_keys += database.expiring_keys;
  }
  for (const auto& [kind, tally] : more.types) types[kind] += tally;
  for (std::size_t band = 0; band < expiry.size(); ++band) expiry[band] += more.expiry[band];
  for (std::size_t slot = 0; slot < slots.size(); ++slot) slots[slot] += more.slots[slot];
  for (std::size_t ranking = 0; ranking < top_keys.size(); ++ranking) top_keys[ranking].add(more.top_keys[ranking]);
  for (const Advice& piece : more.advice) add(piece);
}

void StatsSum::add(const Stats& more) {
  if ((more.method.allocator == Allocator::libc) != (method().allocator == Allocator::libc) ||
      more.method.syntax.separators() != method().syntax.separators()) {
    fail(ErrorCode::bad_argument,
         "these stats were made with {}, and cannot be added to a run with {}; use the same options for all",
         options_text(more.method), options_text(method()));
  }
  if (sum_.files.empty()) sum_.spelling = more.spelling;
  sum_.add_counts(more);
  const Tally total = sum_.total();
  if (std::max({total.keys, total.elements, total.file_bytes, total.memory_bytes, sum_.filtered_keys}) >
      largest_figure) {
    fail(ErrorCode::bad_json, "with these stats a total passes 2^60, which no real snapshots come near");
  }
  add_patterns(more);
}

// Reports of the first spelling keep it, until they meet one of today's.
void StatsSum::add_patterns(const Stats& more) {
  const KeySyntax& syntax = method().syntax;
  if (sum_.spelling < more.spelling) {
    const std::vector<Pattern> so_far = respelled(patterns_.report(), syntax);
    patterns_ = PatternTable(syntax);
    patterns_.add(so_far);
    sum_.spelling = more.spelling;
  }
  patterns_.add(more.spelling < sum_.spelling ? respelled(more.patterns, syntax) : more.patterns);
}

const Stats& StatsSum::result() {
  sum_.patterns = patterns_.report();
  return sum_;
}

}  // namespace rdbkit
