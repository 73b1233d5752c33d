#pragma once

#include "formats/json/syntax/emit.hpp"
#include "lib/analysis/diff/document_pair.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// One line for each difference, with all of its details.
class DiffJson final : public DiffListener {
 public:
  // `losses` is as for a DocumentPair.
  DiffJson(Output& out, InputLosses* losses) : out_(out), documents_(losses) {}

  void on_difference(const Difference& difference, Details& details) override;
  Output* output() override { return &out_; }
  std::unique_ptr<DiffListener> copy_writing_to(Output& out) const override {
    return std::make_unique<DiffJson>(out, documents_.losses());
  }

 private:
  JsonObject start_detail(DetailKind part, Change change);
  void write_detail(const Detail& detail, Details& details);
  void write_side(Side side, const Detail& detail, Details& details);
  void write_document_changes(const Detail& detail, const ChangedString& string);

  Output& out_;
  DocumentPair documents_;
  bool has_detail_ = false;
};

void write_json_report(Output& out, const DiffSummary& summary);

}  // namespace rdbkit
