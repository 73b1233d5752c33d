// The memory that a key takes: in the server that wrote it, in the encoding that the file gives it; or in a target
// that loads it, in the encoding that this would choose.
#pragma once

#include <rdbkit/encoders.hpp>

#include "lib/analysis/memory/module_meter.hpp"
#include "lib/analysis/memory/packing.hpp"
#include "lib/analysis/memory/stream_meter.hpp"
#include "lib/encoding/stream_node_encoder.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

struct KeySize {
  Encoding encoding = Encoding::automatic;  // The record's, or if it has none, what a server would choose.
  std::uint64_t elements = 0;
  std::uint64_t memory_bytes = 0;
  // If the key is not packed, but is within the limits or just past them.
  std::optional<Packing> packing;
  std::uint64_t saved_by_packing = 0;
};

// A snapshot shows the very blocks that the server held. For other input, they are worked out from the elements.
class KeyMeter final : private ValueVisitor, private Observer {
 public:
  // A null writer stands for the reference release.
  KeyMeter(const Release* writer, const ServerModel& server);
  KeyMeter(const KeyMeter&) = delete;
  KeyMeter& operator=(const KeyMeter&) = delete;

  // Reads or previews the key's value. The result lasts until the next call.
  using ReadMethod = void (RecordReader::*)(ValueVisitor&);
  const KeySize& measure(const Record& key, RecordReader& reader, ReadMethod look = &RecordReader::read_value);
  // The same by RecordReader::read_part(), for each part in order. Null until the last.
  const KeySize* measure_part(const Record& key, RecordReader& reader);

  // Whether the further middle parts of the key may be measured apart, by other meters, and then added in order.
  bool can_add_parts() const;
  void measure_apart(const Record& key, RecordReader& reader);
  void add(const KeyMeter& part);

 private:
  // What is made of the blocks that a snapshot shows.
  enum class Blocks {
    kept,
    unused,     // The value is measured by its elements.
    rewritten,  // Each node of a list becomes a listpack.
    packed,     // By its elements too, but a block that stays one keeps its size.
  };

  void on_block(std::size_t size) override;
  void on_stream_node(StreamId base, std::uint64_t live_entries) override;
  bool needs_string_that_opens_with(std::string_view opening) override;
  void on_unneeded_string(std::uint64_t size) override;

  void on_string(Element value) override;
  void on_list_item(Element item) override;
  void on_member_expiry(UnixMs expires_at_ms) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_module_item(const ModuleItem& item) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_group(const StreamGroup& group) override { stream_.start_group(group); }
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) override {
    stream_.add_pending(entry);
  }
  void on_stream_group_end(const StreamGroup& /*group*/) override { stream_.end_group(); }
  void on_stream_producer(std::string_view name) override { stream_.add_producer(name); }
  void on_stream_request(std::string_view request_id, StreamId /*entry*/) override {
    stream_.add_request(request_id);
  }

  Blocks blocks_for_target(const StoredValue* stored) const;
  bool is_plain_string() const { return key_->type == Type::string && key_->encoding != Encoding::bitmap; }
  void start(const Record& key, RecordReader& reader);
  void start_collection(const Record& key, RecordReader& reader);
  template <typename Read>
  void observe(RecordReader& reader, Read read);
  const KeySize& finish();
  bool has_template() const { return key_->encoding == Encoding::hash_template && use_of_blocks_ == Blocks::kept; }
  bool has_field_expiries() const {
    return model_.release().has(Layout::hash_expiring) || model_.release().has(Layout::hash_expiring_valkey);
  }
  bool count_unless_in_block();
  void add_block(std::size_t size);
  void close_stream_node();
  void finish_quicklist();

  void finish_hash();
  void finish_collection(Encoding unpacked, std::uint64_t structure_bytes);
  bool stays_packed(const Packing& packing) const;

  MemoryModel model_;
  Settings settings_;
  bool has_quicklists_;
  bool is_for_target_;

  const Record* key_ = nullptr;
  Blocks use_of_blocks_ = Blocks::kept;
  KeySize size_;
  std::uint64_t value_bytes_ = 0;  // Of the blocks and elements so far.
  std::uint64_t blocks_ = 0;
  bool blocks_are_shown_ = false;
  std::uint64_t open_block_ = 0;  // The size of one that is `rewritten` or `packed`.
  std::uint64_t skiplist_units_ = 0;
  HashShape hash_;
  bool is_apart_ = false;
  std::vector<StreamId> node_bases_;  // Of a part that is measured apart.

  PackedSizer packed_;
  QuicklistEncoder list_nodes_;
  StreamNodeEncoder stream_node_;
  StreamMeter stream_{model_};
  ModuleMeter module_{model_};
};

}  // namespace rdbkit
