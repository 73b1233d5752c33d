#include "lib/snapshot/encode/encoder.hpp"

#include <utility>

#include "lib/base/display.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/encode/dialect_encoder.hpp"
#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

// For the values that have no count in front, and so need no buffer.
class DirectWriter final : public ValueVisitor {
 public:
  DirectWriter(Output& out, StringWriter& strings) : out_(out), strings_(strings) {}

  void on_string(Element value) override { strings_.write(out_, value); }
  void on_module_item(const ModuleItem& item) override { strings_.write_module_item(out_, item); }

 private:
  Output& out_;
  StringWriter& strings_;
};

// Its items are stored without the tags of a module's.
class PathHashWriter final : public ValueVisitor {
 public:
  PathHashWriter(Output& out, StringWriter& strings) : out_(out), strings_(strings) {}

  void on_module_item(const ModuleItem& item) override {
    items.take(item);
    if (item.kind == ModuleItem::Kind::string) return strings_.write(out_, item.text);
    write_length(out_, item.bits);
  }

  PathHashItems items;

 private:
  Output& out_;
  StringWriter& strings_;
};

std::uint64_t packed_name(std::string_view name, std::size_t characters, const char* what) {
  const std::optional<std::uint64_t> bits = pack_module_name(name, characters);
  if (!bits) {
    fail(ErrorCode::bad_module, "{} is no {}: that has {} letters, digits, - or _", in_quotes(name), what,
         characters);
  }
  return *bits;
}

void write_module_id(Output& out, const Record& record) {
  if (record.module_version > 1023) fail(ErrorCode::bad_module, "a module version is at most 1023");
  write_length(out, packed_name(record.module, 9, "module name") << 10 | record.module_version);
}

}  // namespace

void ValueSource::walk(ValueVisitor& visitor) const {
  if (watcher == nullptr) return read(visitor);
  watcher->forward_to(visitor);
  read(*watcher);
}

void ValueSource::copy_to(Sink& sink, BlobRewriter* rewriter) const {
  ValueVisitor nobody;
  if (watcher != nullptr) watcher->forward_to(nobody);
  ValueVisitor& visitor = watcher != nullptr ? *watcher : nobody;
  if (is_last_part == nullptr || rewriter != nullptr) return stored->copy_value(sink, rewriter, visitor);
  *is_last_part = stored->copy_part(sink, visitor);
}

Encoder::Encoder(const OutputPlan& plan, const Release* input_writer)
    : plan_(plan),
      release_(*plan.release),
      strings_(plan.settings.compression),
      adapter_(release_, strings_),
      collections_(release_, plan_.settings, strings_),
      tables_(strings_),
      streams_(release_, plan_.settings, strings_) {
  if (plan.adapts_modules_of(input_writer)) modules_.emplace(release_);
}

LostParts Encoder::write(Output& out, const Record& record, const ValueSource& value) {
  if (must_adapt(record)) return write_adapted(out, record, value, OutputPlan::Form::key_in_file);
  if (record.kind == RecordKind::key) return write_key(out, record, value, OutputPlan::Form::key_in_file);
  traits_ = {};
  if (auto loss = whole_loss(record, release_, plan_.writer); loss && !plan_.keeps_all_forms())
    return {std::move(*loss)};
  write_other(out, record, value);
  return {};
}

LostParts Encoder::write_payload(Output& out, const Record& key, const ValueSource& value) {
  if (must_adapt(key)) return write_adapted(out, key, value, OutputPlan::Form::payload);
  return write_key(out, key, value, OutputPlan::Form::payload);
}

LostParts Encoder::write_adapted(Output& out, const Record& record, const ValueSource& value,
                                 OutputPlan::Form form) {
  traits_ = {};
  value.walk(modules_->items());
  if (std::optional<LostPart> loss = modules_->finish(record)) return {std::move(*loss)};
  Record adapted = record;
  adapted.module_version = modules_->version();
  return write_key(out, adapted, {[&](ValueVisitor& visitor) { modules_->write(visitor); }}, form);
}

LostParts Encoder::write_key(Output& out, const Record& key, const ValueSource& value, OutputPlan::Form form) {
  const bool named = form == OutputPlan::Form::key_in_file;
  traits_ = {};
  const auto write_head = [&](Layout layout) {
    encoding_ = value_type(layout).encoding;
    if (named) write_prefix(out, key);
    if (!key.metadata.empty() && has_opcode(opcode::key_metadata)) write_metadata(out, key);
    write_tag(out, value_type(layout).tag);
    if (named) strings_.write(out, key.name);
    if (key.type == Type::module && value_type(layout).module.empty()) write_module_id(out, key);
  };
  if (value.stored != nullptr && plan_.copies(key, *value.stored, form)) {
    write_head(value.stored->layout());
    if (plan_.copying == OutputPlan::Copying::all_unchecked) value.stored->skim_next_value();
    value.copy_to(out, plan_.keeps_all_forms() ? nullptr : &adapter_);
    if (plan_.keeps_all_forms() || !has_attachments(key)) return {};
  } else if (value.ready) {
    write_head(value.ready->layout);
    value.ready->write(out, strings_);
  } else if (auto loss = whole_loss(key, release_)) {
    return {std::move(*loss)};
  } else if (key.type == Type::string) {
    write_head(Layout::string);
    DirectWriter direct(out, strings_);
    value.walk(direct);
  } else if (is_path_hash(key)) {
    write_head(Layout::path_hash);
    PathHashWriter paths(out, strings_);
    value.walk(paths);
    paths.items.finish();
  } else if (key.type == Type::module) {
    write_head(Layout::module);
    write_module_items(out, value);
  } else if (key.type == Type::stream) {
    streams_.clear();
    value.walk(streams_);
    traits_ = streams_.traits();
    write_head(stream_layout(release_));
    streams_.write(out);
  } else if (const auto quicklist = quicklist_layout(key.type, wanted_encoding(key, value), release_)) {
    ListEncoder& list = collections_.lists();
    list.clear();
    value.walk(list);
    write_head(*quicklist);
    list.write(out);
  } else if (const auto table = table_layout(key.type, wanted_encoding(key, value), release_);
             table && !value.may_have_element_expiries()) {
    tables_.start(*table);
    value.walk(tables_);
    write_head(*table);
    tables_.write(out);
  } else if (buffer_collection(key, value)) {
    const Layout layout =
        choose_layout(key.type, wanted_encoding(key, value), collection_, release_, plan_.settings);
    write_head(layout);
    collections_.write(out, layout, collection_);
  }
  if (!keeps_dialect_of(key)) return partial_losses(key, traits_, release_);
  return partial_losses({.type = key.type, .metadata = key.metadata}, traits_, release_);
}

// A field whose time is past would live for good in a release that has no such expiries, so it is left out.
// False if that leaves nothing of the key.
bool Encoder::buffer_collection(const Record& key, const ValueSource& value) {
  const bool loses_expiries = value.may_have_element_expiries() && !has_element_expiries(key.type, release_);
  collection_.clear();
  value.walk(loses_expiries ? static_cast<ValueVisitor&>(remover_.start(collection_)) : collection_);
  traits_ = collection_.measures().traits;
  if (!loses_expiries || remover_.removed() == 0) return true;
  std::uint64_t& expiring = key.type == Type::hash ? traits_.expiring_fields : traits_.expiring_members;
  expiring += remover_.removed();
  return collection_.measures().count > 0;
}

bool Encoder::keeps_dialect_of(const Record& key) const {
  return plan_.keeps_dialect && key.format == dialect_format;
}

// A stored encoding is kept unless thresholds were given to choose anew;
// one that the caller states is always wanted.
Encoding Encoder::wanted_encoding(const Record& key, const ValueSource& value) const {
  return value.stored != nullptr && plan_.settings.sets_thresholds ? Encoding::automatic : key.encoding;
}

void Encoder::write_prefix(Output& out, const Record& key) const {
  if (key.expires_at_ms && (release_.has_opcode(opcode::expiry_ms) || *key.expires_at_ms % 1000 != 0 ||
                            !fits_signed(*key.expires_at_ms / 1000, 32))) {
    write_tag(out, opcode::expiry_ms);
    out.write_number(*key.expires_at_ms);
  } else if (key.expires_at_ms) {
    write_tag(out, opcode::expiry_s);
    out.write_number(static_cast<std::int32_t>(*key.expires_at_ms / 1000));
  }
  if (key.idle_s && has_opcode(opcode::idle)) {
    write_tag(out, opcode::idle);
    write_length(out, *key.idle_s);
  }
  if (key.frequency && has_opcode(opcode::frequency)) {
    write_tag(out, opcode::frequency);
    out.write_number(*key.frequency);
  }
  if (keeps_dialect_of(key)) return write_dialect_prefix(out, key);
  if (key.no_evict && has_opcode(opcode::no_evict)) write_tag(out, opcode::no_evict);
}

void Encoder::write_metadata(Output& out, const Record& key) {
  if (key.metadata.size() > max_metadata_classes)
    fail(ErrorCode::bad_metadata, "a key has at most 7 metadata classes");
  write_tag(out, opcode::key_metadata);
  write_length(out, key.metadata.size());
  for (const KeyMetadata& metadata : key.metadata) {
    if (metadata.version > 31 || metadata.flags > 7) {
      fail(ErrorCode::bad_metadata, "the version of key metadata is at most 31, and its flags are at most 7");
    }
    const std::uint64_t name = packed_name(metadata.name, 4, "metadata class");
    out.write_number(static_cast<std::uint32_t>(name << 8 | metadata.version << 3 | metadata.flags));
    for (const ModuleItem& item : metadata.items) strings_.write_module_item(out, item);
    write_length(out, 0);
  }
}

void Encoder::write_module_items(Output& out, const ValueSource& value) {
  DirectWriter direct(out, strings_);
  value.walk(direct);
  write_length(out, 0);
}

void Encoder::write_other(Output& out, const Record& record, const ValueSource& value) {
  const auto begin = [&](std::uint8_t opcode) {
    if (has_opcode(opcode)) write_tag(out, opcode);
    return has_opcode(opcode);
  };
  switch (record.kind) {
    case RecordKind::aux:
      if (!plan_.keeps_all_forms() && !name_of(dialect_of_aux(record)).empty()) return;
      if (!begin(opcode::aux)) return;
      strings_.write(out, record.name);
      return strings_.write(out, record.text);
    case RecordKind::hash_template:
      if (!plan_.keeps_all_forms()) return;
      write_tag(out, opcode::hash_template);
      return out.write(record.text);
    case RecordKind::function: write_tag(out, opcode::function); return strings_.write(out, record.text);
    case RecordKind::module_aux:
      write_tag(out, opcode::module_aux);
      write_module_id(out, record);
      strings_.write_module_item(out, {ModuleItem::Kind::unsigned_integer, record.after_keys ? 2U : 1U});
      return write_module_items(out, value);
    case RecordKind::size_hint:
    case RecordKind::slot_hint:
      if (!begin(record.kind == RecordKind::size_hint ? opcode::size_hint : opcode::slot_hint)) return;
      if (record.kind == RecordKind::slot_hint) write_length(out, record.slot);
      write_length(out, record.keys);
      return write_length(out, record.expiring_keys);
    case RecordKind::slot_import:
      write_tag(out, opcode::slot_import);
      strings_.write(out, record.name);
      write_length(out, record.slots.size());
      for (const SlotRange& range : record.slots) {
        write_length(out, range.first);
        write_length(out, range.last);
      }
      return;
    default: return;
  }
}

bool Encoder::has_opcode(std::uint8_t opcode) const {
  return plan_.keeps_all_forms() || release_.has_opcode(opcode);
}

std::string select_bytes(std::uint64_t db) {
  StringSink sink;
  Output out(sink);
  write_tag(out, opcode::select_db);
  write_length(out, db);
  return std::string(out.buffered());
}

SnapshotFrame::SnapshotFrame(Sink& sink, const OutputPlan& plan)
    : checksum_(&sink),
      has_checksum_field_(plan.release->format.version >= first_version_with_checksum),
      computes_checksum_(plan.settings.checksum) {
  const Release& release = *plan.release;
  Output out(checksum_);
  out.write(header_bytes(release.format));
  if (plan.names_release) {
    const std::string version = std::string(release.number()) + ".0";
    Encoder(plan).write(out, {.kind = RecordKind::aux, .name = release.version_field(), .text = version}, {});
  }
  out.flush();
}

void SnapshotFrame::write(std::string_view bytes) {
  const char* const expected_start = std::exchange(expected_.start, nullptr);
  if (bytes.data() != expected_start || bytes.size() != expected_.checksum.size()) return checksum_.write(bytes);
  checksum_.write(bytes, expected_.checksum);
}

void SnapshotFrame::finish() {
  Output out(checksum_);
  write_tag(out, opcode::end);
  out.flush();
  if (has_checksum_field_) out.write_number(computes_checksum_ ? checksum_.value() : 0);
  out.flush();
}

}  // namespace rdbkit
