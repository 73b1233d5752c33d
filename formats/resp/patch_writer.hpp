#pragma once

#include "formats/resp/resp_writer.hpp"
#include "lib/analysis/diff/diff.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/filtered_data.hpp"

namespace rdbkit {

// Writes the commands that turn a server that holds the old data set into one that holds the new. Sets, sorted
// sets, hashes and most lists are changed in place; other keys are written anew.
class PatchWriter final : public DiffListener {
 public:
  // `after` is the new side as the diff sees it, with its filter.
  PatchWriter(Output& out, FilteredData& after, const CommandOptions& options, LossGate& gate, LoadCheck& check);

  bool wants_whole_values() const override { return false; }
  void on_difference(const Difference& difference, Details& details) override;
  void finish();

 private:
  void remove(const Difference& difference);
  void add_aux_data(const Difference& difference);
  void write_whole(const Difference& difference);
  bool change_in_place(const Difference& difference, Details& details);
  void change_members(const Difference& difference, Details& details);

  Output& out_;
  FilteredData& after_;
  Release release_;
  ArgumentLimit limit_;
  RespWriter whole_;
  CommandBatch batch_;
  LossGate::Batch losses_;
  LoadCheck& check_;
  LoadCheck::Batch checks_{check_};
  bool has_mark_ = false;
  std::optional<std::uint64_t> db_;
  std::vector<Difference> libraries_to_load_;
};

}  // namespace rdbkit
