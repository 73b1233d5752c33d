#include "analysis/memory/key_meter.hpp"

#include "encoding/entry_size.hpp"
#include "encoding/listpack.hpp"
#include "snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t word_size = 8;

}  // namespace

KeyMeter::KeyMeter(const Release* writer, Allocator allocator, const Settings& settings)
    : model_(writer, allocator),
      settings_(settings),
      has_quicklists_(model_.release().has(Layout::quicklist_ziplists)),
      packed_(model_.release(), settings),
      list_nodes_(quicklist_options(model_.release(), settings),
                  [this](QuicklistEncoder::NodeKind, std::string_view node) { add_block(node.size()); }),
      stream_node_(model_.release().backlen) {}

const KeySize& KeyMeter::measure(const Record& key, RecordReader& reader, Look look) {
  key_ = &key;
  size_ = {.encoding = key.encoding};
  value_bytes_ = blocks_ = 0;
  blocks_are_shown_ = false;
  if (key.type != Type::string || key.encoding == Encoding::bitmap) {
    size_.memory_bytes = model_.key(key);
    packed_.start(key.type, is_one_blob(key.encoding));
  }
  observe_value(reader, look);
  switch (key.type) {
    case Type::string: size_.elements = 1; break;
    case Type::list:
      has_quicklists_ ? finish_quicklist() : finish_collection(Encoding::linkedlist, &MemoryModel::linked_list);
      break;
    case Type::set: finish_collection(Encoding::hashtable, &MemoryModel::set_table); break;
    case Type::zset: finish_collection(Encoding::skiplist, &MemoryModel::skiplist); break;
    case Type::hash: finish_hash(); break;
    case Type::stream: finish_stream(); break;
    default: break;
  }
  size_.memory_bytes += value_bytes_;
  if (key.encoding != Encoding::automatic) {
    size_.encoding = key.encoding;
  } else if (size_.encoding == Encoding::automatic) {
    size_.encoding = parse_encoding(name_of(key.type)).value_or(key.encoding);  // A type's only one has its name.
  }
  return size_;
}

const KeySize& KeyMeter::measure_anew(const Record& key, RecordReader& reader, Look look) {
  key_without_encoding_ = key;
  key_without_encoding_.encoding = Encoding::automatic;
  return measure(key_without_encoding_, reader, look);
}

void KeyMeter::observe_value(RecordReader& reader, Look look) {
  if (key_ == &key_without_encoding_) return (reader.*look)(*this);
  const auto stop_observing = [](StoredValue* observed) { observed->set_observer(nullptr); };
  const std::unique_ptr<StoredValue, decltype(stop_observing)> observed(reader.stored_value(), stop_observing);
  if (observed) observed->set_observer(this);
  (reader.*look)(*this);
}

void KeyMeter::add_block(std::size_t size) {
  ++blocks_;
  value_bytes_ += model_.allocation(size);
}

void KeyMeter::on_block(std::size_t size) {
  if (key_->encoding == Encoding::hash_template) return;  // It may be the names, which are not the key's own.
  blocks_are_shown_ = true;
  add_block(size);
}

// Counts an element. True if its bytes are still to be counted too.
bool KeyMeter::count_unless_in_block() {
  ++size_.elements;
  return !blocks_are_shown_;
}

// Of text, only the size matters. A bitmap counts as the block that it is stored in.
bool KeyMeter::needs_string_that_opens_with(std::string_view opening) {
  const bool may_be_integer = opening.empty() || (opening[0] >= '-' && opening[0] <= '9');
  return may_be_integer && key_->encoding != Encoding::bitmap;
}

void KeyMeter::on_unneeded_string(std::uint64_t size) { size_.memory_bytes = model_.text_key(*key_, size); }

void KeyMeter::on_string(Element value) { size_.memory_bytes = model_.string_key(*key_, value); }

void KeyMeter::on_list_item(Element item) {
  if (!has_quicklists_) return on_set_member(item);
  if (count_unless_in_block()) list_nodes_.append(item);
}

void KeyMeter::on_member_expiry(UnixMs /*expires_at_ms*/) {
  if (blocks_are_shown_) return;
  value_bytes_ += MemoryModel::element_expiry;
  packed_.give_up();
}

void KeyMeter::on_set_member(Element member) {
  if (!count_unless_in_block()) return;
  value_bytes_ += model_.member(member);
  if (packed_.is_following()) packed_.add_member(member);
}

void KeyMeter::on_zset_member(Element member, double score) {
  if (!count_unless_in_block()) return;
  value_bytes_ += model_.skiplist_member(member);
  if (packed_.is_following()) packed_.add_scored_member(member, score);
}

void KeyMeter::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (!count_unless_in_block()) return;
  if (key_->encoding == Encoding::hash_template) {
    value_bytes_ += listpack_entry_size(value);
    return;
  }
  value_bytes_ += model_.field(field, value, expires_at_ms.has_value());
  if (packed_.is_following()) packed_.add_field(field, value, expires_at_ms);
}

// A slot is one word, which holds a number or up to seven bytes itself.
void KeyMeter::on_array_slot(std::uint64_t /*index*/, Element value) {
  ++size_.elements;
  const bool is_in_slot = canonical_integer(value) || value.bytes().size() < word_size;
  value_bytes_ += word_size + (is_in_slot ? 0 : model_.string(value.bytes().size()));
}

// Only the module knows what it builds from its items.
void KeyMeter::on_module_item(const ModuleItem& item) {
  ++size_.elements;
  value_bytes_ += item.kind == ModuleItem::Kind::string ? model_.allocation(item.text.size()) : word_size;
}

void KeyMeter::finish_quicklist() {
  if (!blocks_are_shown_) list_nodes_.finish();
  size_.encoding = Encoding::quicklist;
  value_bytes_ += model_.quicklist(blocks_, value_bytes_);
}

// One with a template counts as a listpack of its values alone.
void KeyMeter::finish_hash() {
  if (key_->encoding != Encoding::hash_template)
    return finish_collection(Encoding::hashtable, &MemoryModel::hash_table);
  value_bytes_ = model_.allocation(listpack_header_size + value_bytes_ + 1);
}

void KeyMeter::finish_collection(Encoding unpacked, std::uint64_t (MemoryModel::*structure)(std::uint64_t) const) {
  if (blocks_are_shown_) return;
  size_.encoding = unpacked;
  value_bytes_ += (model_.*structure)(size_.elements);
  const std::optional<PackedSizer::Block> block = packed_.block();
  if (!block) return;
  const std::uint64_t packed_bytes = model_.allocation(block->size);
  if (is_one_blob(key_->encoding) || (key_->encoding == Encoding::automatic && block->packing.is_within_limits())) {
    size_.encoding = block->packing.encoding;
    value_bytes_ = packed_bytes;
  } else if (packed_bytes < value_bytes_) {
    size_.packing = block->packing;
    size_.saved_by_packing = value_bytes_ - packed_bytes;
  }
}

void KeyMeter::on_stream_node(StreamId base, std::uint64_t /*live_entries*/) { stream_index_.add(model_, base); }

void KeyMeter::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (!count_unless_in_block()) return;
  std::uint64_t size_with_entry = stream_node_.byte_size();
  for (const Element field : fields) size_with_entry += text_size(field);
  const auto limit = [](std::int64_t setting) { return setting > 0 ? static_cast<std::uint64_t>(setting) : gib; };
  if (size_with_entry >= limit(settings_.stream_node_bytes) ||
      stream_node_.entries() >= limit(settings_.stream_node_entries)) {
    close_stream_node();
  }
  stream_node_.append(id, fields);
}

void KeyMeter::close_stream_node() {
  if (stream_node_.entries() == 0) return;
  stream_index_.add(model_, stream_node_.base());
  add_block(stream_node_.finish().size());
}

// A group is an ID, a counter and two trees. A consumer is a time or two, its name and a tree.
void KeyMeter::on_stream_group(const StreamGroup& group) {
  const std::uint64_t empty_tree = IdTree().bytes(model_);
  if (!has_groups_) value_bytes_ += empty_tree;
  has_groups_ = true;
  value_bytes_ += IdTree::bytes_for_name(model_, group.name) + model_.allocation(5 * word_size) + empty_tree;
  for (const StreamConsumer& consumer : group.consumers) {
    value_bytes_ += IdTree::bytes_for_name(model_, consumer.name) + model_.string(consumer.name.size()) +
                    model_.allocation((model_.release().has(Layout::stream_3) ? 4 : 3) * word_size);
  }
  group_pending_ = {};
  consumers_pending_.assign(group.consumers.size(), {});
}

// The time, count and owner of a delivery are found through the trees of both the group and the owner.
void KeyMeter::on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) {
  value_bytes_ += model_.allocation(3 * word_size);
  group_pending_.add(model_, entry.id);
  if (entry.consumer) consumers_pending_.at(*entry.consumer).add(model_, entry.id);
}

void KeyMeter::on_stream_group_end(const StreamGroup& /*group*/) {
  value_bytes_ += group_pending_.bytes(model_);
  for (const IdTree& pending : consumers_pending_) value_bytes_ += pending.bytes(model_);
}

void KeyMeter::on_stream_producer(std::string_view name) {
  value_bytes_ += IdTree::bytes_for_name(model_, name) + model_.set_table(0);
}

// The request's ID, the entry's, and a link, behind a bucket and its own link.
void KeyMeter::on_stream_request(std::string_view request_id, StreamId /*entry*/) {
  value_bytes_ += model_.allocation(4 * word_size + request_id.size()) + 2 * word_size;
}

void KeyMeter::finish_stream() {
  close_stream_node();
  const std::uint64_t head = model_.allocation((model_.release().has(Layout::stream_2) ? 10 : 5) * word_size);
  value_bytes_ += head + std::exchange(stream_index_, {}).bytes(model_);
  has_groups_ = false;
}

}  // namespace rdbkit
