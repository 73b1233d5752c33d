#include "text/stats_words.hpp"

#include <fmt/core.h>

#include "analysis/memory/memory_model.hpp"
#include "base/display.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_name_shown = 200;
constexpr std::size_t most_listed = 10;

template <typename Names>
std::string listed(const Names& names) {
  std::string text;
  std::size_t count = 0;
  for (const std::string& name : names) {
    if (count == most_listed) return fmt::format("{} and {} more", text, names.size() - count);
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
  if (stats.filtered_keys > 0) {
    omissions.push_back(fmt::format("Filters left out {}.", grouped(stats.filtered_keys, "key")));
  }
  return omissions;
}

std::vector<std::string> notes_on(const Stats& stats) {
  std::set<std::string> releases;
  for (const FileSummary& file : stats.files) releases.insert(file.release);
  std::vector<std::string> notes = {
      fmt::format("Memory is estimated for {} with {}. Another allocator can change it by a tenth.",
                  listed(releases), name_of(stats.method.allocator))};
  releases.erase(std::string(reference_release().name));
  if (!releases.empty() || stats.method.allocator == Allocator::bundled_jemalloc) {
    notes.push_back(fmt::format("The model was measured only against {}, with jemalloc and with libc.",
                                reference_release().name));
  }
  if (stats.types.contains({Type::module, Encoding::module})) {
    notes.emplace_back("Module values are counted at the size of what they saved, and may take far more.");
  }
  if (const FileSummary* file = stats.files.size() == 1 ? stats.files.data() : nullptr; file && file->used_memory) {
    notes.push_back(fmt::format("The server itself reported {} when it saved, with its clients and buffers.",
                                size_text(*file->used_memory)));
  }
  return notes;
}

std::vector<Suggestion> suggestions_for(const Stats& stats) {
  std::vector<Suggestion> suggestions;
  suggestions.reserve(stats.advice.size());
  for (const Advice& advice : stats.advice) suggestions.push_back({advice.saved_bytes, advice_text(advice)});
  std::stable_sort(suggestions.begin(), suggestions.end(), [](const Suggestion& left, const Suggestion& right) {
    return left.saved_bytes > right.saved_bytes;
  });
  return suggestions;
}

}  // namespace rdbkit
