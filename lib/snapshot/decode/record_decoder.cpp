// The header and the records, up to where a value starts.
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/foreign_input.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

std::string_view opcode_meaning(std::uint8_t tag, Format::Magic magic) {
  switch (tag) {
    case opcode::enterprise_lru:
    case opcode::enterprise_slot: return "hint of Redis Enterprise";
    case opcode::dragonfly_sync_end:
    case opcode::dragonfly_journal_offset:
    case opcode::dragonfly_vector_graph:
    case opcode::dragonfly_document_ids: return "hint of Dragonfly";
    case opcode::dragonfly_journal: return "Dragonfly journal";
    case opcode::dragonfly_flags: return "Dragonfly key flags";
    case opcode::no_evict: return "never evict the next key";
    case opcode::hash_template: return magic == Format::Magic::redis ? "hash template" : "command";
    case opcode::key_metadata: return magic == Format::Magic::redis ? "key metadata" : "slot import";
    case opcode::slot_hint: return "slot size hint";
    case opcode::function: return "function library";
    case opcode::function_rc: return "function, in the form of Redis 7.0 release candidates";
    case opcode::module_aux: return "module aux data";
    case opcode::idle: return "idle time";
    case opcode::frequency: return "access frequency";
    case opcode::aux: return "aux field";
    case opcode::size_hint: return "size hint";
    case opcode::expiry_ms: return "expiry in milliseconds";
    case opcode::expiry_s: return "expiry in seconds";
    case opcode::select_db: return "select database";
    case opcode::end: return "end of the snapshot";
    default: return {};
  }
}

// Of the run from 9 up.
unsigned last_type_tag(Format format) {
  std::uint8_t tag = 9;
  while (find_value_type(static_cast<std::uint8_t>(tag + 1), format) != nullptr) ++tag;
  return tag;
}

class MetadataCollector final : public ValueVisitor {
 public:
  MetadataCollector(KeyMetadata& metadata, std::deque<std::string>& strings)
      : metadata_(metadata), strings_(strings) {}

  void on_module_item(const ModuleItem& item) override {
    metadata_.items.push_back(
        {item.kind, item.bits, item.text.empty() ? std::string_view() : strings_.emplace_back(item.text)});
  }

 private:
  KeyMetadata& metadata_;
  std::deque<std::string>& strings_;
};

}  // namespace

void Decoder::read_header() {
  const std::optional<Format> format = parse_header(fields_.input.peek(header_size));
  if (!format) fail_as_foreign(fields_.input);
  fields_.input.advance(header_size);
  if (fields_.tracer != nullptr) fields_.trace(header_size, "header", describe(*format));
  if (!is_readable(*format, tries_newer_))
    fail_at(0, ErrorCode::unsupported_version, "{}", unsupported_version_text(*format));
  context_.format = *format;
  types_ = &value_types_by_tag(*format);
  record_ = {.kind = RecordKind::header, .format = *format};
  state_ = State::between_records;
}

void Decoder::read_record() {
  if (holds_ != Holds::ordinary_key) [[unlikely]] {
    record_ = {};
    metadata_.clear();
    metadata_strings_.clear();
  }
  holds_ = Holds::no_key;
  record_.offset = offset();
  record_.db = context_.db;
  record_.format = context_.format;
  while (true) {
    const std::uint8_t tag = read_tag();
    if (const ValueType* type = type_of_tag(tag)) return read_key(*type);
    if (!read_prefix(tag)) return read_other(tag);
  }
}

inline const ValueType* Decoder::type_of_tag(std::uint8_t tag) const {
  const ValueType* type = (*types_)[tag];
  const bool is_early_json = type != nullptr && type->layout == Layout::set_listpack &&
                             context_.format == dialect_format && context_.expects(type->since);
  return is_early_json ? &value_type(Layout::dragonfly_early_json) : type;
}

inline std::uint8_t Decoder::read_tag() {
  const auto tag = fields_.input.take_number<std::uint8_t>("next record or the end mark");
  if (fields_.tracer != nullptr || (fields_.observer != nullptr && tag != 0)) report_tag(tag);
  return tag;
}

void Decoder::report_tag(std::uint8_t tag) {
  const Format::Magic magic = context_.format.magic;
  const ValueType* type = type_of_tag(tag);
  if (fields_.observer != nullptr && (type != nullptr || !opcode_meaning(tag, magic).empty())) {
    fields_.observer->on_tag(tag, type != nullptr ? type->since : opcode_since(tag, magic), offset() - 1);
  }
  if (fields_.tracer != nullptr && type != nullptr) {
    fields_.trace(1, "type", fmt::format("{}, {}", tag, describe(type->type, type->encoding)));
  } else if (fields_.tracer != nullptr && !opcode_meaning(tag, magic).empty()) {
    fields_.trace(1, "opcode", std::string(opcode_meaning(tag, magic)));
  }
}

Decoder::KeyPrefix& Decoder::prefix() {
  if (!context_.prefix) context_.prefix.emplace().offset = record_.offset;
  return *context_.prefix;
}

inline bool Decoder::read_prefix(std::uint8_t tag) {
  switch (tag) {
    case opcode::expiry_ms: {
      const UnixMs time = fields_.time("expiry");
      prefix().expires_at_ms = time;
      if (time == -1) prefix().expires_at_ms.reset();
      return true;
    }
    case opcode::expiry_s:
      prefix().expires_at_ms = UnixMs{fields_.number<std::int32_t>("expiry")} * 1000;
      return true;
    case opcode::idle: prefix().idle_s = fields_.length("idle seconds"); return true;
    case opcode::frequency: prefix().frequency = fields_.number<std::uint8_t>("frequency"); return true;
    case opcode::key_metadata:
      if (context_.format.magic != Format::Magic::redis) return false;
      read_key_metadata();
      return true;
    default: return read_dialect_prefix(tag);
  }
}

inline void Decoder::read_key(const ValueType& type) {
  layout_ = type.layout;
  record_.name = context_.keys_are_nameless ? "" : fields_.lasting_text(name_bytes_, "key");
  if (record_.name.empty() && type.tag == 0 && offset() == record_.offset + 2) [[unlikely]] {
    fail_if_zeroed();
  }
  if (!fields_.has_fault()) holds_ = record_.metadata.empty() ? Holds::ordinary_key : Holds::unusual_key;
  record_.type = type.type;
  record_.encoding = type.encoding;
  record_.expires_at_ms.reset();
  record_.idle_s.reset();
  record_.frequency.reset();
  if (const std::optional<KeyPrefix>& prefix = context_.prefix) {
    record_.offset = prefix->offset;
    // By value: copying a whole optional that was just written in parts stalls the CPU for longer than a key takes.
    if (prefix->expires_at_ms) record_.expires_at_ms = *prefix->expires_at_ms;
    if (prefix->idle_s) record_.idle_s = *prefix->idle_s;
    if (prefix->frequency) record_.frequency = *prefix->frequency;
    if (prefix->no_evict || prefix->memcached_flags || prefix->mvcc_timestamp) [[unlikely]] {
      mark_key_as_unusual();
      record_.no_evict = prefix->no_evict;
      record_.memcached_flags = prefix->memcached_flags;
      record_.mvcc_timestamp = prefix->mvcc_timestamp;
    }
    context_.prefix.reset();
  }
  if (type.type == Type::module || type.since == dialect_only) [[unlikely]] {
    describe_rare_type(type);
  }
  if (keydb_expiries_) keydb_expiries_->forget();
  state_ = State::at_value;
}

void Decoder::mark_key_as_unusual() {
  if (holds_ == Holds::ordinary_key) holds_ = Holds::unusual_key;
}

void Decoder::describe_rare_type(const ValueType& type) {
  mark_key_as_unusual();
  if (type.since == dialect_only)
    context_.dialect = type.layout == Layout::keydb_cron ? Dialect::keydb : Dialect::dragonfly;
  if (type.type == Type::module && type.module.empty()) return read_module_id();
  record_.module = type.module;
  record_.module_version = type.module == redis_json ? redis_json_text_version : 0;
}

// 00 00 00 is a key: the empty name with an empty string. Twice in a row it is a duplicate, which no server writes.
void Decoder::fail_if_zeroed() {
  if (!fields_.input.peek(4).starts_with(std::string_view("\0\0\0\0", 4))) return;
  const std::uint64_t zeros = 2 + skip_zeros(fields_.input);
  fail_at(record_.offset, ErrorCode::zeroed, "{} zero bytes stand where a record should be{}", zeros,
          fields_.input.at_end() ? ", up to the end of the file" : "");
}

void Decoder::read_other(std::uint8_t tag) {
  record_ = {.offset = record_.offset, .db = context_.db, .format = context_.format};
  switch (tag) {
    case opcode::select_db:
      record_.kind = RecordKind::select_db;
      record_.db = context_.db = fields_.length("database number");
      context_.announced_slot.reset();
      return;
    case opcode::slot_hint: context_.announced_slot = record_.slot = fields_.length("slot"); [[fallthrough]];
    case opcode::size_hint:
      record_.kind = tag == opcode::size_hint ? RecordKind::size_hint : RecordKind::slot_hint;
      record_.keys = fields_.length("key count");
      record_.expiring_keys = fields_.length("count of keys with an expiry");
      return;
    case opcode::function:
      record_.kind = RecordKind::function;
      record_.text = fields_.lasting_text(text_bytes_, "function source");
      return;
    case opcode::aux: return read_aux();
    case opcode::function_rc: return read_function_rc();
    case opcode::module_aux: return read_module_aux();
    case opcode::slot_import: return read_slot_import();
    case opcode::end: return read_end();
    default:
      if (read_dialect_record(tag)) return;
      fail_at(
          offset() - 1, ErrorCode::unknown_tag,
          "found the tag {0} ({0:02x}), which is no opcode, and in {1} rdbkit knows the value types 0-7 and 9-{2}",
          tag, describe(context_.format), last_type_tag(context_.format));
  }
}

void Decoder::read_aux() {
  record_.kind = RecordKind::aux;
  fields_.set_skimming(false);  // Valkey announces a slot in an aux field.
  record_.name = fields_.lasting_text(name_bytes_, "aux name");
  record_.text = fields_.lasting_text(text_bytes_, "aux value");
  if (const std::optional<Record> hint = slot_hint_in_aux(record_)) context_.announced_slot = hint->slot;
  context_.opens_an_aof |= (record_.name == "aof-preamble" || record_.name == "aof-base") && record_.text == "1";
  context_.has_wide_backlens |= is_backlen_field(record_) && record_.text == "1";
  context_.dialect = std::max(context_.dialect, dialect_of_aux(record_));
  if (record_.name == KeydbExpiries::opening.substr(2)) {
    fields_.note_fault(DamageError(ErrorCode::bad_aux,
                                   "a member's expiry does not follow a set, sorted set or hash", record_.offset));
  }
}

// classes, classes x { spec:u32, module items }     spec: name in bits 31-8, version in 7-3, flags in 2-0
void Decoder::read_key_metadata() {
  const std::uint64_t start = offset();
  const std::uint64_t classes = fields_.length("metadata class count");
  if (classes > max_metadata_classes) {
    fail_at(start, ErrorCode::bad_metadata, "a key has {} metadata classes, and 7 is the most", classes);
  }

  metadata_.resize(classes);
  for (KeyMetadata& metadata : metadata_) {
    const auto spec = fields_.number<std::uint32_t>("metadata class");
    metadata = {unpack_module_name(spec >> 8, 4), (spec >> 3) & 31, spec & 7, {}};
    MetadataCollector collector(metadata, metadata_strings_);
    values_.read_module_items(collector);
  }
  record_.metadata = metadata_;
  if (find_value_type(byte_at(fields_.input.require(1, "key after its metadata")), context_.format) == nullptr) {
    fail_at(offset(), ErrorCode::bad_metadata, "key metadata is not followed by a key");
  }
}

// The name is in the top 54 bits, and the version of its data in the low 10.
void Decoder::read_module_id() {
  const std::uint64_t id = fields_.length("module ID");
  module_name_ = unpack_module_name(id >> 10, 9);
  record_.module = module_name_;
  record_.module_version = id & 1023;
  if (fields_.tracer != nullptr) fields_.trace(0, "module", fmt::format("{}, version {}", module_name_, id & 1023));
}

// module ID, 2, when (1: before the keys, 2: after), module items
void Decoder::read_module_aux() {
  record_.kind = RecordKind::module_aux;
  record_.type = Type::module;
  read_module_id();
  const std::uint64_t start = offset();
  const std::uint64_t when =
      fields_.length("module item tag") == 2 ? fields_.length("before or after the keys") : 0;
  if (when != 1 && when != 2) {
    fail_at(start, ErrorCode::bad_module, "the aux data of {} does not say when it is to be loaded", module_name_);
  }
  record_.after_keys = when == 2;
  layout_ = Layout::module;
  state_ = State::at_value;
}

// name, engine, 0 or { 1, description }, code. Redis 7.0 turns it into a library in the same way.
void Decoder::read_function_rc() {
  record_.kind = RecordKind::function;
  const std::string name = fields_.element(text_bytes_, "function name").to_string();
  const std::string engine = fields_.element(text_bytes_, "function engine").to_string();
  if (fields_.length("description flag") != 0) fields_.element(text_bytes_, "function description");
  const std::string code = fields_.element(text_bytes_, "function code").to_string();
  record_.text = text_bytes_.assign(fmt::format("#!{} name={}\n{}", engine, name, code));
  fields_.note_oddity(ErrorCode::obsolete_form, record_.offset,
                      "the function has the form of Redis 7.0 release candidates, which 7.2 and later refuse");
}

// job name, n, n x { first slot, last slot }
void Decoder::read_slot_import() {
  record_.kind = RecordKind::slot_import;
  record_.name = fields_.lasting_text(name_bytes_, "import job name");
  const std::uint64_t start = offset();
  const std::uint64_t ranges = fields_.length("slot range count");
  if (ranges > slot_count) fail_at(start, ErrorCode::wrong_slot, "a slot import lists {} ranges of slots", ranges);
  slots_.clear();
  while (slots_.size() < ranges) slots_.push_back({fields_.length("first slot"), fields_.length("last slot")});
  record_.slots = slots_;
}

// The checksum covers all bytes up to and including the ff. A stored 0 means that none was computed.
void Decoder::read_end() {
  record_.kind = RecordKind::end;
  state_ = State::finished;
  if (context_.prefix) {
    fields_.note_oddity(ErrorCode::dangling_prefix, record_.offset, "an expiry or idle time has no key after it");
  }
  if (context_.format.version < first_version_with_checksum) return;
  fields_.input.flush_taps();
  fields_.input.set_tap(Input::watch_tap, nullptr);
  const auto stored = fields_.input.take_number<std::uint64_t>("checksum");
  if (fields_.tracer != nullptr)
    fields_.trace(8, "checksum", stored == 0 ? "not computed" : fmt::format("{:016x}", stored));
  if (stored == 0) return;
  record_.checksum = stored;
  if (checksum_ && checksum_->value() != stored) {
    fields_.note_fault(
        DamageError(ErrorCode::bad_checksum,
                    fmt::format("the stored checksum is {:016x} but the bytes give {:016x}, so some byte "
                                "differs from what was saved",
                                stored, checksum_->value()),
                    offset() - 8));
  }
}

}  // namespace rdbkit
