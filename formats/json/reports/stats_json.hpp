// Stats as JSON. It is a stored format, which later releases must still read: docs/stats.md describes it.
#pragma once

#include <functional>

#include "lib/analysis/stats/growth.hpp"
#include "lib/io/input_file.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// It changes only if an older reader would get a wrong sum. Members may be added without that.
constexpr std::uint64_t stats_version = 1;

// One line.
void write_json_report(Output& out, const Stats& stats, const Growth* growth = nullptr);

// Whether JSON that opens so is stats, and not records.
bool looks_like_stats(std::string_view opening);

// Reads one report, several after one another, or an array of them. Throws bad_json, also if the figures of a
// report do not add up.
void read_stats(InputFile& file, const std::function<void(Stats)>& on_report);

}  // namespace rdbkit
