#include "lib/analysis/repair/partial_value.hpp"

#include "lib/analysis/repair/key_outline.hpp"
#include "lib/analysis/repair/sound_prefix.hpp"
#include "lib/base/display.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

using Extent = LayoutDecoder::Extent;

constexpr std::size_t longest_node_head = 48;
// How far the nodes that damaged bytes held may be from what their size suggests.
constexpr double node_estimate_error = 0.2;
constexpr double nodes_at_edges = 2;

class NodeCounter final : public ValueVisitor {
 public:
  explicit NodeCounter(std::optional<StreamId> before) : last_id(before) {}

  void on_list_item(Element /*item*/) override { ++elements; }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    is_in_order &= !load_rule::entry_order(id, last_id) && !fields.empty();
    last_id = id;
    ++elements;
  }
  void on_stream_info(const StreamInfo& info) override {
    is_in_order &= !load_rule::last_id(info.last_id, last_id);
  }

  std::uint64_t elements = 0;
  std::optional<StreamId> last_id;
  bool is_in_order = true;
};

// A ziplist or a listpack starts with its own size, of which LZF keeps at least the low byte as it is.
bool may_start_blob(std::string_view bytes) {
  if (byte_at(bytes.data()) != string_form::lzf) {
    const std::optional<std::uint64_t> size = take_length(bytes);
    return size > listpack_header_size && size == load<std::uint32_t>(bytes.data());
  }
  bytes.remove_prefix(1);
  const std::optional<std::uint64_t> packed_size = take_length(bytes);
  const std::optional<std::uint64_t> size = packed_size ? take_length(bytes) : std::nullopt;
  return size && size > packed_size && byte_at(bytes.data()) < lzf_longest_literal &&
         byte_at(&bytes[1]) == (*size & 0xFF);
}

}  // namespace

PartialValue::PartialValue(const InputFile& file, std::uint64_t start, std::uint64_t end,
                           const Decoder::Context& context, MemoryBudget memory)
    : file_(file), end_(end), decoder_(file.read_from(start, end - start), file.name(), context) {
  try {
    key_ = next_key(decoder_);
  } catch (const InputError&) {
    return;
  }
  layout_ = decoder_.layout();
  value_start_ = decoder_.offset();
  values_.templates = context.templates.get();
  if (has_nodes()) {
    find_nodes();
  } else {
    find_elements(memory);
  }
}

bool PartialValue::read_at(std::uint64_t offset, Extent extent, std::uint64_t nodes, ValueVisitor& visitor) {
  fields_.input = file_.read_from(offset, end_ - offset);
  fields_.take_fault();
  fields_.set_skimming(false);
  values_.extent = extent;
  values_.items_left = nodes;
  try {
    values_.read(layout_, visitor);
  } catch (const DamageError&) {
    return false;
  } catch (const SoundPrefix::Found&) {
    return true;
  }
  return !fields_.has_fault();
}

void PartialValue::find_elements(MemoryBudget memory) {
  SoundPrefix prefix(memory);
  read_at(value_start_, Extent::whole, 0, prefix);
  elements_ = prefix.finish();
}

// A plain node has no structure, so noise can spell one. It counts only if a packed one, or the end, follows it.
PartialValue::NodeRun PartialValue::run_from(std::uint64_t start, std::uint64_t max_nodes) {
  NodeRun sure{.start = start, .end = start};
  NodeRun run = sure;
  std::optional<StreamId> last_id;
  if (!runs_.empty() && runs_.back().nodes > 0) last_id = runs_.back().last_id;
  while (run.nodes < max_nodes && run.end < end_) {
    const bool is_plain = layout_ == Layout::quicklist_listpacks &&
                          file_.read_from(run.end, 1).peek(1).starts_with(char{quicklist_plain_node});
    NodeCounter node(last_id);
    if (!read_at(run.end, Extent::items, 1, node) || !node.is_in_order) break;
    last_id = node.last_id;
    run = {start, fields_.input.offset(), run.nodes + 1, run.elements + node.elements,
           last_id.value_or(StreamId())};
    if (!is_plain || run.end == end_) sure = run;
  }
  return sure;
}

bool PartialValue::may_start_node(std::string_view bytes) const {
  if (bytes.size() < longest_node_head) return false;
  if (layout_ == Layout::quicklist_ziplists) return may_start_blob(bytes);
  if (layout_ == Layout::quicklist_listpacks)
    return bytes[0] == char{quicklist_packed_node} && may_start_blob(bytes.substr(1));
  return bytes[0] == char{raw_id_size} && may_start_blob(bytes.substr(1 + raw_id_size));
}

// The damage may reach into the next key. Its nodes are told from ours by the count: there would be too many.
void PartialValue::find_nodes() {
  Input head = file_.read_from(value_start_, end_ - value_start_);
  std::string_view bytes = head.peek(longest_node_head);
  const std::size_t peeked = bytes.size();
  const std::optional<std::uint64_t> stated = peeked >= longest_node_head ? take_length(bytes) : std::nullopt;
  if (!stated) return;
  const std::uint64_t first_node = value_start_ + peeked - bytes.size();
  runs_.push_back(run_from(first_node, *stated));
  std::uint64_t nodes = runs_.back().nodes;
  std::uint64_t node_bytes = runs_.back().end - first_node;

  Input rest = file_.read_from(runs_.back().end, end_ - runs_.back().end);
  while (nodes < *stated && !rest.at_end()) {
    const NodeRun run = may_start_node(rest.peek(longest_node_head)) ? run_from(rest.offset(), *stated) : NodeRun();
    if (run.nodes == 0) {
      rest.advance(1);
      continue;
    }
    const double mean_size =
        static_cast<double>(node_bytes + run.end - run.start) / static_cast<double>(nodes + run.nodes);
    const double lost = static_cast<double>(run.start - first_node - node_bytes) / mean_size;
    const double left = static_cast<double>(*stated - nodes) - lost;
    const double error = node_estimate_error * lost;
    if (nodes + run.nodes > *stated || left <= error ||
        static_cast<double>(run.nodes) > left + error + nodes_at_edges)
      break;
    runs_.push_back(run);
    nodes += run.nodes;
    node_bytes += run.end - run.start;
    rest.skip(run.end - run.start, "nodes");
  }
  for (const NodeRun& run : runs_) elements_ += run.elements;
  if (key_.type == Type::stream) find_stream_tail();
}

void PartialValue::find_stream_tail() {
  NodeCounter tail(runs_.back().last_id);
  has_stream_tail_ = read_at(runs_.back().end, Extent::rest, 0, tail) && tail.is_in_order &&
                     end_ - fields_.input.offset() <= end_record_size;
}

void PartialValue::read(ValueVisitor& visitor) {
  if (!has_nodes()) {
    FirstElements first(elements_, visitor);
    read_at(value_start_, Extent::whole, 0, first);
    return;
  }
  for (const NodeRun& run : runs_) read_at(run.start, Extent::items, run.nodes, visitor);
  if (has_stream_tail_) read_at(runs_.back().end, Extent::rest, 0, visitor);
}

std::string PartialValue::description() const {
  const std::uint64_t before = has_nodes() ? runs_.front().elements : elements_;
  std::string text = fmt::format("it has {} from before the damage", counted(before, element_noun(key_.type)));
  if (elements_ > before) text += fmt::format(", and {} from after it", elements_ - before);
  if (key_.type == Type::stream && !has_stream_tail_) text += "; its last ID and any groups are lost";
  return text;
}

}  // namespace rdbkit
