#pragma once

#include "formats/text/palette.hpp"
#include "lib/analysis/diff/diff.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// Differences in the manner of a unified diff: a hunk for each key, with what goes after - and what comes after +.
class DiffText final : public DiffListener {
 public:
  DiffText(Output& out, const Palette& colours, bool full, std::string_view before_name,
           std::string_view after_name);

  void on_difference(const Difference& difference, Details& details) override;
  Output* output() override { return &out_; }
  std::unique_ptr<DiffListener> copy_writing_to(Output& out) const override;

 private:
  void write_heading(const Difference& difference);
  void write_expiries(const Difference& difference);
  void write_part(const Detail& detail);
  void write_range(const Detail& detail, Details& details, bool is_module);
  void write_line(Side side, std::string_view text);
  std::uint64_t room() const;

  Output& out_;
  Palette colours_;
  bool full_;
  std::string file_names_;  // Until they have been written.
  std::uint64_t lines_ = 0;
  std::uint64_t hidden_lines_ = 0;
};

std::string summary_text(const DiffSummary& summary);

}  // namespace rdbkit
