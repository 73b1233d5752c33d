#include "lib/analysis/validate/findings.hpp"

#include <algorithm>
#include <utility>

namespace rdbkit {

void Findings::take_from(Findings& other) {
  const std::uint64_t errors = errors_ + other.errors_;
  const std::uint64_t warnings = warnings_ + other.warnings_;
  for (Finding& finding : other.listed_) add(std::move(finding));
  errors_ = errors;
  warnings_ = warnings;
  other = {};
}

void Findings::sort_by_offset() {
  std::ranges::stable_sort(listed_, {}, [](const Finding& finding) { return finding.place.offset; });
}

void Findings::set_file(const std::string& file) {
  for (Finding& finding : listed_) {
    if (finding.place.file.empty()) finding.place.file = file;
  }
}

void Findings::make_all_errors() {
  for (Finding& finding : listed_) finding.severity = Severity::error;
  errors_ += std::exchange(warnings_, 0);
}

}  // namespace rdbkit
