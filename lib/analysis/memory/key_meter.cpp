#include "lib/analysis/memory/key_meter.hpp"

#include "lib/encoding/entry_size.hpp"
#include "lib/encoding/listpack.hpp"
#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t word_size = 8;
// The mean size of a skiplist's node has a fraction. Whole units add up to the same in any order.
constexpr std::uint64_t units_in_a_byte = 1 << 20;

}  // namespace

KeyMeter::KeyMeter(const Release* writer, const ServerModel& server)
    : model_(server.target != nullptr ? server.target : writer, server.allocator),
      settings_(server.settings),
      has_quicklists_(model_.release().has(Layout::quicklist_ziplists)),
      is_for_target_(server.target != nullptr),
      packed_(model_.release(), settings_),
      list_nodes_(quicklist_options(model_.release(), settings_),
                  [this](QuicklistEncoder::NodeKind, std::string_view node) { add_block(node.size()); }),
      stream_node_(model_.release().backlen) {}

template <typename Read>
void KeyMeter::observe(RecordReader& reader, Read read) {
  const ScopedObserver observing(reader.stored_value(), *this);
  read();
}

const KeySize& KeyMeter::measure(const Record& key, RecordReader& reader, ReadMethod look) {
  start(key, reader);
  observe(reader, [&] { (reader.*look)(*this); });
  return finish();
}

const KeySize* KeyMeter::measure_part(const Record& key, RecordReader& reader) {
  if (reader.part() == ValuePart::first) start(key, reader);
  bool is_last = false;
  observe(reader, [&] { is_last = reader.read_part(*this); });
  return is_last ? &finish() : nullptr;
}

// To work out blocks takes all the elements in order.
bool KeyMeter::can_add_parts() const {
  const bool has_nodes = key_->type == Type::stream || (key_->type == Type::list && has_quicklists_);
  return has_nodes ? blocks_are_shown_ : !packed_.is_following();
}

void KeyMeter::measure_apart(const Record& key, RecordReader& reader) {
  start(key, reader);
  packed_.give_up();
  is_apart_ = true;
  node_bases_.clear();
  observe(reader, [&] { reader.read_part(*this); });
  is_apart_ = false;
}

void KeyMeter::add(const KeyMeter& part) {
  if (key_->type == Type::hash && !hash_.before_long && part.hash_.before_long)
    hash_.before_long = size_.elements + *part.hash_.before_long;
  size_.elements += part.size_.elements;
  value_bytes_ += part.value_bytes_;
  blocks_ += part.blocks_;
  skiplist_units_ += part.skiplist_units_;
  for (const StreamId base : part.node_bases_) stream_.add_node(base);
}

inline void KeyMeter::start(const Record& key, RecordReader& reader) {
  key_ = &key;
  if (!is_plain_string()) return start_collection(key, reader);
  size_ = {.encoding = Encoding::string, .elements = 1};
  use_of_blocks_ = Blocks::kept;
}

const KeySize& KeyMeter::finish() {
  if (is_plain_string()) return size_;
  const Record& key = *key_;
  const std::uint64_t count = size_.elements;
  switch (key.type) {
    case Type::string: size_.elements = 1; break;
    case Type::list:
      has_quicklists_ ? finish_quicklist() : finish_collection(Encoding::linkedlist, model_.linked_list(count));
      break;
    case Type::set: finish_collection(Encoding::hashtable, blocks_are_shown_ ? 0 : model_.set_table(count)); break;
    case Type::zset:
      finish_collection(Encoding::skiplist,
                        blocks_are_shown_
                            ? 0
                            : model_.skiplist(count) + (skiplist_units_ + units_in_a_byte / 2) / units_in_a_byte);
      break;
    case Type::hash: finish_hash(); break;
    case Type::stream:
      close_stream_node();
      value_bytes_ += stream_.finish();
      break;
    case Type::module: value_bytes_ += module_.finish(); break;
    default: break;
  }
  size_.memory_bytes += value_bytes_;
  if (key.encoding != Encoding::automatic && use_of_blocks_ == Blocks::kept) {
    size_.encoding = key.encoding;
  } else if (size_.encoding == Encoding::automatic) {
    size_.encoding = parse_encoding(name_of(key.type)).value_or(key.encoding);  // A type's only one has its name.
  }
  return size_;
}

void KeyMeter::start_collection(const Record& key, RecordReader& reader) {
  size_ = {.memory_bytes = model_.key(key)};
  value_bytes_ = blocks_ = open_block_ = skiplist_units_ = 0;
  if (key.type == Type::hash) hash_ = {};
  if (key.type == Type::module) module_.start(key);
  blocks_are_shown_ = false;
  packed_.start(key.type, is_one_blob(key.encoding));
  use_of_blocks_ = is_for_target_ ? blocks_for_target(reader.stored_value()) : Blocks::kept;
  if (is_for_target_ && key.encoding == Encoding::ziplist) packed_.set_score_style(ScoreStyle::seventeen_digits);
}

// A loader leaves the nodes of lists and streams as they are, but for turning ziplists into listpacks.
KeyMeter::Blocks KeyMeter::blocks_for_target(const StoredValue* stored) const {
  const Release& release = model_.release();
  if (key_->type == Type::stream) return Blocks::kept;
  if (stored == nullptr || !release.has(stored->layout())) return Blocks::unused;
  const bool has_listpacks = release.has(Layout::hash_listpack);
  switch (key_->encoding) {
    case Encoding::quicklist:
      return has_listpacks && stored->layout() == Layout::quicklist_ziplists ? Blocks::rewritten : Blocks::kept;
    case Encoding::ziplist:
      return has_listpacks || (key_->type == Type::list && has_quicklists_) ? Blocks::unused : Blocks::packed;
    case Encoding::listpack:
    case Encoding::intset: return Blocks::packed;
    case Encoding::bitmap:
    case Encoding::hash_template: return Blocks::kept;
    default: return Blocks::unused;
  }
}

void KeyMeter::add_block(std::size_t size) {
  ++blocks_;
  value_bytes_ += model_.allocation(size);
}

void KeyMeter::on_block(std::size_t size) {
  if (use_of_blocks_ == Blocks::packed) open_block_ = size;
  if (use_of_blocks_ == Blocks::rewritten) {
    if (open_block_ > 0) add_block(open_block_);
    open_block_ = listpack_header_size + 1;
  }
  // A template's block may be the names, which are not the key's own.
  if (use_of_blocks_ != Blocks::kept || has_template()) return;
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
  if (!count_unless_in_block()) return;
  if (use_of_blocks_ == Blocks::rewritten) {
    open_block_ += listpack_entry_size(item);
  } else {
    list_nodes_.append(item);
  }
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
  skiplist_units_ += static_cast<std::uint64_t>(model_.skiplist_member(member) * units_in_a_byte);
  if (packed_.is_following()) packed_.add_scored_member(member, score);
}

void KeyMeter::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (expires_at_ms && is_for_target_ && !has_field_expiries()) expires_at_ms.reset();
  if (expires_at_ms) model_.note_expiry(hash_, *expires_at_ms);
  if (!count_unless_in_block()) return;
  const auto longest_packed = static_cast<std::size_t>(settings_.hash_value);
  if (!hash_.before_long && std::max(text_size(field), text_size(value)) > longest_packed)
    hash_.before_long = size_.elements - 1;
  if (has_template()) {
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

void KeyMeter::on_module_item(const ModuleItem& item) {
  ++size_.elements;
  module_.add(item);
}

void KeyMeter::finish_quicklist() {
  if (open_block_ > 0) add_block(open_block_);
  if (!blocks_are_shown_) list_nodes_.finish();
  size_.encoding = Encoding::quicklist;
  value_bytes_ += model_.quicklist(blocks_, value_bytes_);
}

// One with a template counts as a listpack of its values alone.
void KeyMeter::finish_hash() {
  if (has_template()) {
    value_bytes_ = model_.allocation(listpack_header_size + value_bytes_ + 1);
    return;
  }
  const bool is_short = size_.elements <= static_cast<std::uint64_t>(settings_.hash_entries);
  finish_collection(Encoding::hashtable,
                    blocks_are_shown_ ? 0 : model_.hash_table(size_.elements, hash_, is_short));
  if (hash_.expiries.count > 0 && size_.encoding != Encoding::hashtable)
    value_bytes_ += model_.packed_hash_with_expiries();
}

// A loader packs whatever is within its limits, and unpacks only for too many entries.
bool KeyMeter::stays_packed(const Packing& packing) const {
  if (!is_for_target_)
    return is_one_blob(key_->encoding) || (key_->encoding == Encoding::automatic && packing.is_within_limits());
  return packing.is_within_limits() || (is_one_blob(key_->encoding) && packing.entries_needed == 0);
}

void KeyMeter::finish_collection(Encoding unpacked, std::uint64_t structure_bytes) {
  if (blocks_are_shown_) return;
  size_.encoding = unpacked;
  value_bytes_ += structure_bytes;
  const std::optional<PackedSizer::Block> block = packed_.block();
  if (!block) return;
  const std::uint64_t packed_bytes = model_.allocation(open_block_ > 0 ? open_block_ : block->size);
  if (stays_packed(block->packing)) {
    size_.encoding = open_block_ > 0 ? key_->encoding : block->packing.encoding;
    value_bytes_ = packed_bytes;
  } else if (packed_bytes < value_bytes_) {
    size_.packing = block->packing;
    size_.saved_by_packing = value_bytes_ - packed_bytes;
  }
}

void KeyMeter::on_stream_node(StreamId base, std::uint64_t /*live_entries*/) {
  if (is_apart_) return node_bases_.push_back(base);
  stream_.add_node(base);
}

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
  stream_.add_node(stream_node_.base());
  add_block(stream_node_.finish().size());
}

}  // namespace rdbkit
