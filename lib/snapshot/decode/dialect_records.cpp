// The decoder's part for the records and key prefixes that Redis up to 8.8 and Valkey up to 9.1 do not write.
#include "lib/base/numbers.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/spec/field_writer.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {
namespace {

// index, entry node, n, n x { id:u32, global id:u64, level:u32, (level + 1) x { k:u32, k x u32 } }
void skip_vector_graph(FieldReader& fields, Buffer& scratch) {
  fields.element(scratch, "index name");
  fields.length("entry node");
  for (std::uint64_t nodes = fields.length("node count"); nodes > 0; --nodes) {
    fields.input.skip(12, "graph node");
    for (std::uint64_t levels = fields.input.take_number<std::uint32_t>("node level") + std::uint64_t{1};
         levels > 0; --levels) {
      fields.input.skip(std::uint64_t{4} * fields.input.take_number<std::uint32_t>("link count"), "graph links");
    }
  }
}

// shard, index, n, n x { key, id }
void skip_document_ids(FieldReader& fields, Buffer& scratch) {
  fields.length("shard");
  fields.element(scratch, "index name");
  for (std::uint64_t documents = fields.length("document count"); documents > 0; --documents) {
    fields.element(scratch, "document key");
    fields.length("document ID");
  }
}

}  // namespace

bool Decoder::read_dialect_prefix(std::uint8_t tag) {
  const Format format = context_.format;
  if (format.magic != Format::Magic::redis) return false;
  if (tag == opcode::no_evict && has_opcode(format, tag)) {
    prefix().no_evict = true;
  } else if (tag == opcode::enterprise_lru || tag == opcode::enterprise_slot) {
    fields_.length(tag == opcode::enterprise_lru ? "RAM LRU value" : "slot");
    context_.dialect = Dialect::enterprise;
  } else if (format == dialect_format && tag == opcode::dragonfly_flags) {
    const auto flags = fields_.number<std::uint32_t>("key flags");
    if (flags > (dragonfly_sticky | dragonfly_memcached))
      fail_at(offset() - 4, ErrorCode::unknown_tag, "the key flags {:x} are unknown", flags);
    prefix().no_evict = (flags & dragonfly_sticky) != 0;
    if ((flags & dragonfly_memcached) != 0)
      prefix().memcached_flags = fields_.number<std::uint32_t>("memcached flags");
    context_.dialect = Dialect::dragonfly;
  } else if (format == dialect_format && tag == opcode::aux &&
             fields_.input.peek(keydb_mvcc_name.size()).starts_with(keydb_mvcc_name)) {
    fields_.element(text_bytes_, "aux name");
    prefix().mvcc_timestamp = parse_integer<std::uint64_t>(fields_.lasting_text(text_bytes_, "aux value"));
    context_.dialect = Dialect::keydb;
  } else {
    return false;
  }
  return true;
}

bool Decoder::read_dialect_record(std::uint8_t tag) {
  const Format format = context_.format;
  if (format == dialect_format) return read_dragonfly_record(tag);
  if (tag != opcode::hash_template || !has_opcode(format, tag)) return false;
  if (format.magic == Format::Magic::redis) {
    read_hash_template();
  } else {
    read_inline_command();
  }
  return true;
}

bool Decoder::read_dragonfly_record(std::uint8_t tag) {
  record_.kind = RecordKind::other_hint;
  switch (tag) {
    case opcode::dragonfly_sync_end:
    case opcode::dragonfly_journal_offset: fields_.number<std::uint64_t>("replication offset"); break;
    case opcode::dragonfly_vector_graph: skip_vector_graph(fields_, text_bytes_); break;
    case opcode::dragonfly_document_ids: skip_document_ids(fields_, text_bytes_); break;
    case opcode::dragonfly_journal:
      record_.kind = RecordKind::command;
      record_.name = "journal";
      context_.commands += fields_.length("journal entry count");
      fields_.element(text_bytes_, "journal entries");
      break;
    default: return false;
  }
  context_.dialect = Dialect::dragonfly;
  return true;
}

// ID, count, count x name
void Decoder::read_hash_template() {
  record_.kind = RecordKind::hash_template;
  const std::uint64_t start = offset();
  const std::uint64_t id = fields_.length("template ID");
  HashTemplates::Names names = values_.read_template_names(false);
  if (fields_.has_fault()) return;
  StringSink stored;
  Output out(stored);
  write_length(out, id);
  write_length(out, names.size());
  for (const std::string_view name : names) StringWriter(false).write(out, name);
  out.flush();
  record_.text = text_bytes_.assign(stored.bytes);
  if (!context_.templates) context_.templates = std::make_shared<HashTemplates>();
  if (!context_.templates->define(id, start, std::move(names))) {
    fail_at(start, ErrorCode::bad_template, "template {} is defined twice", id);
  }
}

void Decoder::read_inline_command() {
  record_.kind = RecordKind::command;
  record_.name = name_bytes_.assign(skip_resp_command(fields_.input));
  ++context_.commands;
}

}  // namespace rdbkit
