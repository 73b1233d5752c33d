#pragma once

#include <vector>

#include "lib/io/input_file.hpp"
#include "lib/io/memory_budget.hpp"
#include "lib/snapshot/decode/decoder.hpp"

namespace rdbkit {

// What is sound in a collection or a stream whose record is damaged: the elements before the damage, and of a quicklist
// or a stream the whole nodes after it too.
class PartialValue {
 public:
  // The record starts at `start`, and the next that was kept at `end`. The file must outlive this.
  PartialValue(const InputFile& file, std::uint64_t start, std::uint64_t end, const Decoder::Context& context,
               MemoryBudget memory);

  bool is_empty() const { return elements_ == 0; }
  // These only if it is not empty.
  const Record& key() const { return key_; }
  void read(ValueVisitor& visitor);
  std::string description() const;

 private:
  // Nodes that follow each other.
  struct NodeRun {
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    std::uint64_t nodes = 0;
    std::uint64_t elements = 0;
    StreamId last_id;
  };

  bool has_nodes() const { return key_.encoding == Encoding::quicklist || key_.encoding == Encoding::stream; }
  void find_elements(MemoryBudget memory);
  void find_nodes();
  NodeRun run_from(std::uint64_t start, std::uint64_t max_nodes);
  bool may_start_node(std::string_view bytes) const;
  void find_stream_tail();
  // False at any damage.
  bool read_at(std::uint64_t offset, LayoutDecoder::Extent extent, std::uint64_t nodes, ValueVisitor& visitor);

  const InputFile& file_;
  std::uint64_t end_;
  Decoder decoder_;
  Record key_;
  Layout layout_ = Layout::string;
  std::uint64_t value_start_ = 0;
  FieldReader fields_;
  LayoutDecoder values_{fields_};
  std::uint64_t elements_ = 0;
  std::vector<NodeRun> runs_;
  bool has_stream_tail_ = false;
};

}  // namespace rdbkit
