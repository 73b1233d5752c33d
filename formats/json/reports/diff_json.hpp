#pragma once

#include "lib/analysis/diff/diff.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// One line for each difference, with all of its details.
class DiffJson final : public DiffListener {
 public:
  explicit DiffJson(Output& out) : out_(out) {}

  void on_difference(const Difference& difference, Details& details) override;
  Output* output() override { return &out_; }
  std::unique_ptr<DiffListener> copy_writing_to(Output& out) const override {
    return std::make_unique<DiffJson>(out);
  }

 private:
  void write_side(Side side, const Detail& detail, Details& details);

  Output& out_;
};

void write_json_report(Output& out, const DiffSummary& summary);

}  // namespace rdbkit
