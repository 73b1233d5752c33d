#pragma once

#include "formats/text/diff_lines.hpp"
#include "lib/analysis/diff/document_pair.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// Differences in the manner of a unified diff: a hunk for each key, with what goes after - and what comes after +.
class DiffText final : public DiffListener {
 public:
  // `losses` is as for a DocumentPair.
  DiffText(Output& out, const Palette& colours, bool full, InputLosses* losses, std::string_view before_name,
           std::string_view after_name);

  void on_difference(const Difference& difference, Details& details) override;
  Output* output() override { return &out_; }
  std::unique_ptr<DiffListener> copy_writing_to(Output& out) const override;

 private:
  void write_heading(const Difference& difference);
  void write_expiries(const Difference& difference);
  void write_part(const Detail& detail, Details& details);
  void write_lone_part(Side side, DetailKind part, const Attributes& attributes);
  void write_changed_part(const Detail& detail, bool with_values);
  void write_entry(const Detail& detail, Details& details);
  std::string fields_text(Side side, std::span<const std::string_view> fields,
                          std::span<const std::string_view> others);
  void write_range(const Detail& detail, Details& details, bool is_module);
  bool write_items_in_place(const Detail& detail, Details& details);
  // Of the pair that was decoded last. Each label says where in the key its side lies.
  void write_document_changes(const ChangedString& string, const std::array<std::string, 2>& labels);

  // It lasts until the next call for that side.
  ShownValue shown(Side side, DetailKind part, std::string_view bytes);

  Output& out_;
  Palette colours_;
  bool full_;
  std::string file_names_;  // Until they have been written.
  DiffLines lines_;
  DocumentPair documents_;
  std::array<std::string, 2> json_;  // By side.
};

std::string summary_text(const DiffSummary& summary);

}  // namespace rdbkit
