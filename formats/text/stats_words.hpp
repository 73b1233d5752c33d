// The phrases of a stats report, for the terminal and the page. All are printable.
#pragma once

#include <functional>

#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

std::string grouped(std::uint64_t number);                          // 1,234,567
std::string grouped(std::uint64_t count, std::string_view noun);    // 1,234 keys
std::string percent_text(std::uint64_t part, std::uint64_t whole);  // 12.5%
std::string duration_text(std::uint64_t seconds);                   // 3 h

std::string signed_size(std::int64_t bytes);   // +1.5 KiB
std::string signed_count(std::int64_t count);  // -1,234

// A key's name or a pattern. It is in quotes only where it would be unclear without.
std::string name_text(std::string_view name);
using NameText = std::function<std::string(std::string_view name)>;

// The file's name, or the number of files.
std::string subject_of(const Stats& stats);
// "Since old.rdb: +1.5 MiB (+12.0%), +40 keys"
std::string growth_summary(const Growth& growth);
// What the totals leave out, if anything.
std::vector<std::string> omissions_of(const Stats& stats);
// What the estimate is for, and how far to trust it.
std::vector<std::string> notes_on(const Stats& stats);

struct Suggestion {
  std::uint64_t saved_bytes = 0;
  std::string text;
  bool is_upper_bound = false;
};

// The largest saving first.
std::vector<Suggestion> suggestions_for(const Stats& stats, const NameText& text_of_name);

}  // namespace rdbkit
