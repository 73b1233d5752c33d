#include "formats/text/stats_words.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "lib/analysis/stats/shards.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_name_shown = 200;
constexpr std::size_t max_listed = 10;

template <typename Names>
std::string listed(const Names& names) {
  std::string text;
  std::size_t count = 0;
  for (const std::string& name : names) {
    if (count == max_listed) return fmt::format("{} and {} more", text, names.size() - count);
    text += (count++ == 0 ? "" : ", ") + printable(name);
  }
  return text;
}

std::string advice_text(const Advice& advice) {
  const Packing& packing = advice.packing;
  const std::string keys = grouped(advice.keys, name_of(packing.type));
  if (packing.is_within_limits()) {
    return fmt::format("Reload to pack {} within the limits, unless the server's own are lower.", keys);
  }
  const std::string entries = fmt::format("{} to {}", packing.entries_setting(), packing.entries_needed);
  const std::string value = fmt::format("{} to {}", packing.value_setting(), packing.value_needed);
  return fmt::format("Raise {} and reload, to pack {}.",
                     packing.value_needed == 0     ? entries
                     : packing.entries_needed == 0 ? value
                                                   : entries + " and " + value,
                     keys);
}

// A name can suggest a cache, and so can other keys of the pattern that do expire. Anything else must be large.
std::optional<Suggestion> expiry_suggestion(const Pattern& pattern, std::uint64_t all_memory,
                                            const NameText& text_of_name) {
  constexpr std::uint64_t fewest_keys = 10;
  const Tally& tally = pattern.count.tally;
  const std::uint64_t keys = tally.keys - tally.expiring_keys;
  const std::uint64_t bytes = tally.memory_bytes - tally.expiring_bytes;
  const std::string name = lower_case(pattern.text);
  const auto is_in_name = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  const bool seems_temporary =
      tally.expiring_keys > 0 ||
      std::ranges::any_of(std::array{"cache", "sess", "token", "tmp", "lock", "rate"}, is_in_name);
  if (keys < fewest_keys || bytes < all_memory / (seems_temporary ? 100 : 10)) return std::nullopt;
  const std::string_view remedy = tally.expiring_keys > 0 ? "The others do; find the write that sets none."
                                                          : "If they are a cache, give them an expiry.";
  return Suggestion{
      bytes, fmt::format("{} of {} never expire. {}", grouped(keys, "key"), text_of_name(pattern.text), remedy),
      true};
}

bool was_measured(std::string_view release) {
  constexpr auto measured = std::to_array<std::string_view>(
      {"redis-6.2", "redis-7.0", "redis-7.2", "redis-7.4", "redis-8.6", "redis-8.8", "valkey-8.0", "valkey-9.1"});
  return std::count(measured.begin(), measured.end(), release) > 0;
}

}  // namespace

std::string grouped(std::uint64_t number) {
  return number < 1000 ? std::to_string(number) : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string grouped(std::uint64_t count, std::string_view noun) {
  const std::string text = counted(count, noun);
  return grouped(count) + text.substr(text.find(' '));
}

std::string percent_text(std::uint64_t part, std::uint64_t whole) {
  return fmt::format("{:.1f}%", whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole));
}

std::string duration_text(std::uint64_t seconds) {
  if (seconds < 120) return fmt::format("{} s", seconds);
  if (seconds < 2 * 3600) return fmt::format("{} min", seconds / 60);
  return seconds < 2 * 86400 ? fmt::format("{} h", seconds / 3600) : grouped(seconds / 86400, "day");
}

std::string signed_size(std::int64_t bytes) {
  return (bytes < 0 ? "-" : "+") + size_text(static_cast<std::uint64_t>(std::abs(bytes)));
}

std::string signed_count(std::int64_t count) {
  return (count < 0 ? "-" : "+") + grouped(static_cast<std::uint64_t>(std::abs(count)));
}

std::string growth_summary(const Growth& growth) {
  const Growth::Row& total = growth.total;
  const std::vector<FileSummary>& files = growth.older_files;
  const std::string share =
      percent_text(static_cast<std::uint64_t>(std::abs(total.memory_bytes())), total.before.memory_bytes);
  return fmt::format("Since {}: {}{}, {} keys",
                     files.size() == 1 ? printable(files[0].name) : grouped(files.size(), "older file"),
                     signed_size(total.memory_bytes()),
                     total.before.memory_bytes == 0 ? "" : fmt::format(" ({})", share), signed_count(total.keys()));
}

std::string name_text(std::string_view name) {
  const std::string quoted = in_quotes(name, longest_name_shown);
  const bool is_plain = !name.empty() && quoted.size() == name.size() + 2 && name.size() <= longest_name_shown &&
                        name.find(' ') == std::string_view::npos;
  return is_plain ? std::string(name) : quoted;
}

std::string subject_of(const Stats& stats) {
  return stats.files.size() == 1 ? printable(stats.files.front().name) : grouped(stats.files.size(), "file");
}

std::vector<std::string> omissions_of(const Stats& stats) {
  std::vector<std::string> omissions;
  if (!stats.unread_files.empty()) {
    omissions.push_back(fmt::format("These figures leave out {} that could not be read: {}.",
                                    grouped(stats.unread_files.size(), "file"), listed(stats.unread_files)));
  }
  for (const std::string& omission : stats.omissions)
    omissions.push_back(fmt::format("The data is partial: {}.", printable(omission)));
  if (const std::optional<std::string> sign = sign_of_missing_shards(stats))
    omissions.push_back(fmt::format("The data is partial: {}.", *sign));
  if (stats.filtered_keys > 0) {
    omissions.push_back(fmt::format("Filters left out {}.", grouped(stats.filtered_keys, "key")));
  }
  return omissions;
}

std::vector<std::string> notes_on(const Stats& stats) {
  std::set<std::string> releases;
  for (const FileSummary& file : stats.files) releases.insert(file.release);
  const bool is_for_target = std::ranges::any_of(stats.files, &FileSummary::is_for_target);
  std::vector<std::string> notes = {fmt::format(
      "Memory is estimated for {}{} with {}. {}", listed(releases), is_for_target ? " after loading," : "",
      name_of(stats.method.allocator),
      stats.method.allocator == Allocator::bundled_jemalloc ? "For Debian's builds, add --allocator jemalloc."
                                                            : "Another allocator can change it by a tenth.")};
  std::erase_if(releases, was_measured);
  if (!releases.empty()) notes.push_back(fmt::format("The model was not measured against {}.", listed(releases)));
  if (stats.types.contains({Type::module, Encoding::module})) {
    notes.emplace_back(
        "JSON, time series, vector sets, filters and sketches are estimated more roughly, and search indexes not "
        "at all. Other module values count as what they saved, and may take far more.");
  }
  if (const FileSummary* file = stats.files.size() == 1 ? stats.files.data() : nullptr; file && file->used_memory) {
    notes.push_back(fmt::format("The server itself reported {} when it saved, with its clients and buffers.",
                                size_text(*file->used_memory)));
  }
  return notes;
}

std::vector<Suggestion> suggestions_for(const Stats& stats, const NameText& text_of_name) {
  std::vector<Suggestion> suggestions;
  suggestions.reserve(stats.advice.size());
  for (const Advice& advice : stats.advice) suggestions.push_back({advice.saved_bytes, advice_text(advice)});
  const std::uint64_t all_memory = stats.total().memory_bytes;
  for (const Pattern& pattern : stats.patterns) {
    if (stats.is_from_first_model) break;
    if (std::optional<Suggestion> suggestion = expiry_suggestion(pattern, all_memory, text_of_name))
      suggestions.push_back(std::move(*suggestion));
  }
  std::ranges::stable_sort(suggestions, std::greater(), &Suggestion::saved_bytes);
  return suggestions;
}

}  // namespace rdbkit
