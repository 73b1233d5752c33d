#pragma once

#include <string>
#include <vector>

#include <rdbkit/error.hpp>

namespace rdbkit {

// Counts all findings and keeps the first of them, so that a hopeless file costs no more memory than a good one.
// Each severity has its own quota: warnings never crowd out an error.
class Findings {
 public:
  static constexpr std::size_t max_listed = 1000;

  void add(Finding finding) {
    std::uint64_t& count = finding.severity == Severity::error ? errors_ : warnings_;
    ++count;
    if (count <= max_listed) listed_.push_back(std::move(finding));
  }
  void add(const Error& error) { add({Severity::error, error.code(), error.place(), error.message()}); }
  void count_unlisted_errors(std::uint64_t count) { errors_ += count; }
  // Leaves `other` empty.
  void take_from(Findings& other);
  void sort_by_offset();
  void make_all_errors();
  // For those that name none.
  void set_file(const std::string& file);

  std::uint64_t errors() const { return errors_; }
  std::uint64_t warnings() const { return warnings_; }
  const std::vector<Finding>& listed() const { return listed_; }

 private:
  std::uint64_t errors_ = 0;
  std::uint64_t warnings_ = 0;
  std::vector<Finding> listed_;
};

}  // namespace rdbkit
